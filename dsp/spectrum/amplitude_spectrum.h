#pragma once

#include "dsp/spectrum/fft.h"

#include <vector>

namespace monro::dsp {

struct SpectralPeak {
    double frequency_hz = 0;
    /// Zero to peak.
    double amplitude = 0;
};

/// The Hann-windowed spectrum of a fixed length of signal, scaled to the amplitude of a sine.
class AmplitudeSpectrum {
public:
    /// Samples are averaged down to no less than `working_rate_hz`; the droop is corrected.
    AmplitudeSpectrum(double rate_hz, double seconds, double working_rate_hz);

    /// Removes the mean and transforms. Missing samples get no weight. Returns false where they
    /// take over half of the samples or of the window's weight.
    [[nodiscard]] bool compute(std::span<const float> samples);

    /// The highest frequency that can be asked for.
    [[nodiscard]] double top_hz() const { return 0.45 * rate_hz_; }
    /// The tallest point of a band, interpolated between bins where it is a local maximum.
    [[nodiscard]] SpectralPeak peak(double low_hz, double high_hz);
    /// The amplitude of one sine with the power of the band.
    [[nodiscard]] double band_amplitude(double low_hz, double high_hz);
    /// The median height of a band: the floor that a real peak stands out from.
    [[nodiscard]] double floor(double low_hz, double high_hz);

private:
    [[nodiscard]] std::size_t bin_from(double frequency_hz) const;
    [[nodiscard]] double droop(double frequency_hz) const;

    std::size_t decimation_;
    double rate_hz_;
    std::vector<double> window_;
    RealFft fft_;
    double bin_hz_;
    /// The droop at each bin, squared.
    std::vector<double> bin_droops_;
    double weight_ = 0;
    double squared_weight_ = 0;
};

}  // namespace monro::dsp
