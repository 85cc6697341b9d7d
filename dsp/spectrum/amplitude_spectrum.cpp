#include "dsp/spectrum/amplitude_spectrum.h"

#include "core/signal/statistics.h"
#include "dsp/spectrum/hann.h"
#include "dsp/stage/extent.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace monro::dsp {
namespace {

// std::norm goes through hypot, which is slow.
double bin_power(std::complex<double> bin) {
    return bin.real() * bin.real() + bin.imag() * bin.imag();
}

}  // namespace

AmplitudeSpectrum::AmplitudeSpectrum(double rate_hz, double seconds, double working_rate_hz)
    : decimation_(static_cast<std::size_t>(std::max(1.0, rate_hz / working_rate_hz))),
      rate_hz_(rate_hz / static_cast<double>(decimation_)),
      window_(hann_window(static_cast<std::size_t>(seconds * rate_hz_ + 1e-6), 0.5)),
      // Padding by half keeps the error of interpolating a peak under 1%.
      fft_(std::bit_ceil(window_.size() * 3 / 2)),
      bin_hz_(rate_hz_ / static_cast<double>(fft_.size())),
      bin_droops_(fft_.size() / 2, 1) {
    for (std::size_t bin = 1; bin < bin_droops_.size(); ++bin) {
        const double gain = droop(static_cast<double>(bin) * bin_hz_);
        bin_droops_[bin] = gain * gain;
    }
}

bool AmplitudeSpectrum::compute(std::span<const float> samples) {
    const std::span<double> out = fft_.samples();
    const std::size_t count = std::min(window_.size(), samples.size() / decimation_);
    const double share = 1 / static_cast<double>(decimation_);
    double sum = 0;
    double weight = 0;
    double squared_weight = 0;
    std::size_t valid = 0;
    sum_groups(samples, decimation_, out.first(count));
    for (std::size_t i = 0; i < count; ++i) {
        const double value = out[i] * share;
        out[i] = value;
        if (std::isfinite(value)) {
            sum += value * window_[i];
            weight += window_[i];
            squared_weight += window_[i] * window_[i];
            ++valid;
        }
    }
    if (2 * valid < window_.size() || 4 * weight < 0.999 * static_cast<double>(window_.size())) {
        return false;
    }
    const double mean = sum / weight;
    for (std::size_t i = 0; i < count; ++i) {
        out[i] = std::isfinite(out[i]) ? (out[i] - mean) * window_[i] : 0;
    }
    std::ranges::fill(out.subspan(count, window_.size() - count), 0.0);
    fft_.forward();
    weight_ = weight;
    squared_weight_ = squared_weight;
    return true;
}

SpectralPeak AmplitudeSpectrum::peak(double low_hz, double high_hz) {
    const std::span<const std::complex<double>> bins = fft_.bins();
    std::size_t best = bin_from(low_hz);
    for (std::size_t bin = best + 1, end = bin_from(high_hz); bin < end; ++bin) {
        if (bin_power(bins[bin]) > bin_power(bins[best])) {
            best = bin;
        }
    }
    const double before = bin_power(bins[best - 1]);
    const double after = bin_power(bins[best + 1]);
    double power = bin_power(bins[best]);
    double shift = 0;
    // A neighbour that is nearly a null is not on the same main lobe.
    if (power > std::max(before, after) && std::min(before, after) > 0.05 * power) {
        const double left = std::log(before / power);
        const double right = std::log(after / power);
        shift = 0.5 * (left - right) / (left + right);
        power *= std::exp(-0.25 * (left - right) * shift);
    }
    const double frequency_hz = (static_cast<double>(best) + shift) * bin_hz_;
    return {frequency_hz, 2 * std::sqrt(power) / (weight_ * droop(frequency_hz))};
}

double AmplitudeSpectrum::band_amplitude(double low_hz, double high_hz) {
    const std::span<const std::complex<double>> bins = fft_.bins();
    double power = 0;
    for (std::size_t bin = bin_from(low_hz - bin_hz_ / 2), end = bin_from(high_hz + bin_hz_ / 2);
         bin < end; ++bin) {
        const double centre_hz = static_cast<double>(bin) * bin_hz_;
        // A bin at an edge counts for its part inside the band.
        const double inside_hz =
            std::min(high_hz, centre_hz + bin_hz_ / 2) - std::max(low_hz, centre_hz - bin_hz_ / 2);
        power += inside_hz / bin_hz_ * bin_power(bins[bin]) / bin_droops_[bin];
    }
    return 2 * std::sqrt(power / (squared_weight_ * static_cast<double>(fft_.size())));
}

double AmplitudeSpectrum::floor(double low_hz, double high_hz) {
    const std::span<const std::complex<double>> bins = fft_.bins();
    std::vector<double> powers;
    for (std::size_t bin = bin_from(low_hz); bin <= bin_from(high_hz); ++bin) {
        powers.push_back(bin_power(bins[bin]));
    }
    return 2 * std::sqrt(upper_median(powers)) / weight_;
}

std::size_t AmplitudeSpectrum::bin_from(double frequency_hz) const {
    return std::clamp<std::size_t>(static_cast<std::size_t>(std::ceil(frequency_hz / bin_hz_)), 1,
                                   fft_.size() / 2 - 1);
}

double AmplitudeSpectrum::droop(double frequency_hz) const {
    const double angle = std::numbers::pi * frequency_hz / rate_hz_;
    const auto count = static_cast<double>(decimation_);
    return decimation_ == 1 ? 1 : std::sin(angle) / (count * std::sin(angle / count));
}

}  // namespace monro::dsp
