#pragma once

#include "dsp/spectrum/fft.h"

#include <vector>

namespace monro::dsp {

struct PowerSpectrum {
    /// From the first bin above 0 Hz.
    std::vector<double> frequencies_hz;
    /// One-sided, in the signal's unit squared per Hz.
    std::vector<double> density;
    double segment_s = 0;
    int segments = 0;
};

/// Welch's estimate over Hann-windowed segments that overlap by half, each less its mean. No
/// segment spans a missing sample.
class WelchSpectrum {
public:
    WelchSpectrum(double rate_hz, std::size_t segment_samples);

    void add(std::span<const float> values);
    /// The next sample does not follow the last.
    void restart() { recent_.clear(); }
    [[nodiscard]] PowerSpectrum result() const;

private:
    void add_segment();

    double rate_hz_;
    RealFft fft_;
    std::vector<double> window_;
    std::vector<float> recent_;
    std::vector<double> power_;
    int segments_ = 0;
};

}  // namespace monro::dsp
