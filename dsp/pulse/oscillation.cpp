#include "dsp/pulse/oscillation.h"

#include "core/signal/results.h"
#include "dsp/stage/extent.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr double kSlowestOscillationHz = 3;
constexpr double kFastestOscillationHz = 16;
constexpr double kLineHalfWidthHz = 0.12;

double squared_size(std::complex<double> value) {
    return value.real() * value.real() + value.imag() * value.imag();
}

}  // namespace

OscillationFinder::OscillationFinder(double rate_hz)
    : stride_(static_cast<std::size_t>(std::max(1.0, rate_hz / 50))),
      rate_hz_(rate_hz / static_cast<double>(stride_)),
      fft_(std::bit_ceil(static_cast<std::size_t>((kBlockSeconds + 2) * rate_hz_))) {}

void OscillationFinder::add_beat(double from_s, double interval_s, std::span<const double> values) {
    beats_.push_back({from_s, interval_s});
    const std::size_t length = values.size() / stride_;
    values_.resize(values_.size() + length);
    sum_groups(values, stride_, std::span(values_).last(length));
}

void OscillationFinder::end_block() {
    seen_ <<= 1;
    seen_[0] = beats_.size() >= 3 && has_line();
    beats_.clear();
    values_.clear();
}

bool OscillationFinder::has_line() {
    const std::size_t length = values_.size() / beats_.size();
    const double share = 1 / static_cast<double>(beats_.size());
    const auto samples_in = [&](double seconds) {
        return static_cast<std::size_t>(std::lround(std::max(0.0, seconds) * rate_hz_));
    };
    std::vector<double> mean(length, 0);
    double interval_s = 0;
    for (std::size_t beat = 0; beat < beats_.size(); ++beat) {
        interval_s += share * beats_[beat].interval_s;
        for (std::size_t i = 0; i < length; ++i) {
            mean[i] += share * values_[beat * length + i];
        }
    }
    // Slopes, so that the joins between beats and the breathing count for little.
    const std::span<double> left = fft_.samples();
    std::ranges::fill(left, 0);
    double filled = 0;
    for (std::size_t beat = 0; beat < beats_.size(); ++beat) {
        const std::size_t first = samples_in(beats_[beat].from_s - beats_[0].from_s);
        const std::size_t count =
            std::min(length - 1, samples_in(std::min(interval_s, beats_[beat].interval_s)));
        const double* const own = &values_[beat * length];
        for (std::size_t i = 0; i < count && first + i < left.size(); ++i) {
            left[first + i] = own[i + 1] - own[i] - (mean[i + 1] - mean[i]);
        }
        filled += static_cast<double>(count);
    }
    fft_.forward();

    const double bin_hz = rate_hz_ / static_cast<double>(fft_.size());
    const auto bin_of = [&](double hertz) { return std::lround(hertz / bin_hz); };
    const auto bins = fft_.bins().begin();
    const auto power = [&](std::ptrdiff_t first, std::ptrdiff_t last) {
        return std::accumulate(bins + first, bins + last + 1, 0.0,
                               [](double sum, auto bin) { return sum + squared_size(bin); });
    };
    const auto gain = [&](std::ptrdiff_t bin) {
        return 2 * std::numbers::pi * static_cast<double>(bin) * bin_hz / rate_hz_;
    };
    const std::ptrdiff_t slowest = bin_of(kSlowestOscillationHz);
    const std::ptrdiff_t fastest = bin_of(kFastestOscillationHz);
    std::ptrdiff_t line = slowest;
    double squared = 0;
    for (std::ptrdiff_t bin = slowest; bin <= fastest; ++bin) {
        if (const double own = squared_size(bins[bin]) / (gain(bin) * gain(bin)); own > squared) {
            squared = own;
            line = bin;
        }
    }
    const auto [foot, top] = std::ranges::minmax(mean);
    const double size = 2 * std::sqrt(squared) / filled / (top - foot);
    const std::ptrdiff_t width = bin_of(kLineHalfWidthHz);
    const double purity = power(line - width, line + width) / power(slowest, fastest);
    // Breathing puts small lines beside the heart's two strong harmonics.
    const bool beside_heart = static_cast<double>(line) * bin_hz * interval_s < 2.5;
    return (size > 0.03 && purity > 0.12) || (size > 0.012 && purity > 0.3 && !beside_heart);
}

}  // namespace monro::dsp
