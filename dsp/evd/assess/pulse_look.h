#pragma once

#include "dsp/spectrum/fft.h"
#include "dsp/stage/context.h"

#include <complex>
#include <optional>
#include <vector>

namespace monro::dsp {

inline constexpr double kLookSeconds = 30;
/// Harmonics above this are not used.
inline constexpr double kLookTopHz = 13;

/// Half a minute of ICP as it was measured, reduced to what shows the line.
struct PulseLook {
    double heart_hz = 0;
    /// Of the averaged pulse, peak to peak.
    double height_mmhg = 0;
    /// Of the averaged pulse, from the first up to the one that passes kLookTopHz.
    std::vector<std::complex<double>> harmonics;
    /// The spectrum's level midway above each harmonic, as the error that it gives a harmonic.
    std::vector<double> gaps;
    /// The harmonics over the gaps, in the band where drains ring.
    double clarity = 0;
};

/// Takes looks at one channel, whose rate is at least kMinCorrectionRateHz.
class PulseLooker {
public:
    PulseLooker(Context& context, const Signal& icp);

    /// Of the kLookSeconds up to `end_s`. Nothing without enough clean and even beats, at 40 to 185
    /// a minute, and three harmonics above the noise.
    [[nodiscard]] std::optional<PulseLook> look(double end_s);

private:
    struct Rise {
        double steepest_s;
        float height;
        bool valid;
    };

    void measure_spectra(double end_s);
    [[nodiscard]] double period_of_spectra();
    [[nodiscard]] std::vector<Rise> rises(double end_s, double period_s) const;
    [[nodiscard]] double average(const std::vector<Rise>& rises);
    [[nodiscard]] double gap_level(double from_hz, double to_hz) const;

    const Signal* icp_;
    const Signal* abp_;
    std::size_t upstroke_;
    std::size_t amplitude_;
    /// This many samples are summed into one of the transform's.
    std::size_t step_;
    RealFft fft_;
    double bin_hz_;
    std::vector<double> window_;
    double power_scale_;
    /// One for each clean block of the look.
    std::vector<std::vector<double>> spectra_;
    /// The averaged pulse: one period, and the sample that would begin the next.
    std::vector<float> pulse_;
};

}  // namespace monro::dsp
