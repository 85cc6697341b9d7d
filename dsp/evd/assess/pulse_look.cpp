#include "dsp/evd/assess/pulse_look.h"

#include "core/signal/statistics.h"
#include "dsp/spectrum/hann.h"
#include "dsp/stage/extent.h"

#include <Eigen/Core>

#include <numbers>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr int kMostHarmonics = 18;
constexpr double kSlowestHeartHz = 0.65;
constexpr double kFastestHeartHz = 3.1;
constexpr double kLeastAveragedSeconds = 9;
constexpr double kSpectrumTopHz = 18;

std::size_t whole(double number) {
    return static_cast<std::size_t>(std::lrint(number));
}

/// Of the beats that are most like the rest, in their changes over `lag` samples. A tremor draws
/// the upstrokes into step with itself, and would pass for ringing.
std::vector<float> calm_average(const std::vector<std::span<const float>>& beats,
                                Eigen::Index lag) {
    using Samples = Eigen::Map<const Eigen::ArrayXf>;
    const Eigen::Index length = std::ssize(beats.front());
    const Eigen::Index changes = length - lag;
    Eigen::ArrayXf sum = Eigen::ArrayXf::Zero(length);
    for (const std::span<const float> beat : beats) {
        sum += Samples(beat.data(), length);
    }
    auto count = static_cast<float>(beats.size());
    const Eigen::ArrayXf usual = (sum.tail(changes) - sum.head(changes)) / count;
    std::vector<float> unrest;
    unrest.reserve(beats.size());
    for (const std::span<const float> beat : beats) {
        const Samples samples(beat.data(), length);
        unrest.push_back((samples.tail(changes) - samples.head(changes) - usual).square().sum());
    }
    const float most = 2 * value_at_share(std::vector(unrest), 0.25);
    for (std::size_t i = 0; i < beats.size(); ++i) {
        if (unrest[i] > most) {
            sum -= Samples(beats[i].data(), length);
            --count;
        }
    }
    sum /= count;
    return {sum.data(), sum.data() + length};
}

/// Goertzel's recurrence, for all harmonics at once. `pulse` ends with the first sample of the next
/// period, and the drift between the two is taken out.
std::vector<std::complex<double>> harmonics_of(std::span<const float> pulse, std::size_t count) {
    using Lanes = Eigen::Array<double, kMostHarmonics, 1>;
    const auto period = static_cast<double>(pulse.size() - 1);
    const std::complex<double> first = std::polar(1.0, 2 * std::numbers::pi / period);
    Eigen::Array<std::complex<double>, kMostHarmonics, 1> turns;
    std::complex<double> turn = 1;
    std::generate_n(turns.data(), kMostHarmonics, [&] { return turn *= first; });
    const Lanes feedback = 2 * turns.real();
    Lanes newer = Lanes::Zero();
    Lanes older = Lanes::Zero();
    const double drift = (pulse.back() - pulse.front()) / period;
    for (std::size_t i = 0; i + 1 < pulse.size(); ++i) {
        older = feedback * newer - older + (pulse[i] - drift * static_cast<double>(i));
        newer.swap(older);
    }
    std::vector<std::complex<double>> harmonics;
    harmonics.reserve(count);
    for (Eigen::Index k = 0; harmonics.size() < count; ++k) {
        harmonics.push_back((turns[k] * newer[k] - older[k]) * (2 / period));
    }
    return harmonics;
}

}  // namespace

PulseLooker::PulseLooker(Context& context, const Signal& icp)
    : icp_(&icp),
      abp_(context.find(Role::Abp)),
      upstroke_(context.beat_feature("upstroke_s")),
      amplitude_(context.beat_feature("amplitude")),
      step_(std::max<std::size_t>(1, static_cast<std::size_t>(icp.raw.rate_hz() / 49))),
      fft_(whole(kBlockSeconds * icp.raw.rate_hz() / static_cast<double>(step_))),
      bin_hz_(icp.raw.rate_hz() / static_cast<double>(step_ * fft_.size())),
      window_(hann_window(fft_.size())) {
    // Squared, it keeps the harmonics out of the gaps, which lie 60 dB below them.
    std::ranges::transform(window_, window_, window_.begin(), std::multiplies());
    power_scale_ =
        4 / (std::inner_product(window_.begin(), window_.end(), window_.begin(), 0.0) *
             static_cast<double>(fft_.size() * step_ * step_) * kLookSeconds / kBlockSeconds);
}

std::optional<PulseLook> PulseLooker::look(double end_s) {
    if (icp_->beats.empty() || !icp_->pulse_trouble(end_s - kLookSeconds, end_s).empty()) {
        return std::nullopt;
    }
    measure_spectra(end_s);
    const double rough_s = spectra_.empty() ? kNoValue : period_of_spectra();
    const double heart_hz = std::isnan(rough_s) ? kNoValue : 1 / average(rises(end_s, rough_s));
    if (std::isnan(heart_hz) || heart_hz < kSlowestHeartHz || heart_hz > kFastestHeartHz) {
        return std::nullopt;
    }
    // In bigeminy the period is that of two beats, and the second would pass for ringing.
    const auto in_look = [&](const Beat& beat) {
        return beat.valid() && beat.onset_s >= end_s - kLookSeconds && beat.onset_s < end_s;
    };
    if (abp_ != nullptr && static_cast<double>(std::ranges::count_if(abp_->beats, in_look)) >
                               1.7 * heart_hz * kLookSeconds) {
        return std::nullopt;
    }
    const SampleExtent extent = extent_of(pulse_);
    const int count = std::min(kMostHarmonics, static_cast<int>(kLookTopHz / heart_hz) + 1);
    PulseLook look{heart_hz, extent.max - extent.min,
                   harmonics_of(pulse_, static_cast<std::size_t>(count))};
    int clear = 0;
    double hz = 0;
    double telling_power = 0;
    double telling_noise = 0;
    for (const std::complex<double>& harmonic : look.harmonics) {
        hz += heart_hz;
        // The networks have seen nothing cleaner than this floor.
        const double gap = std::max(gap_level(hz + 0.36 * heart_hz, hz + 0.64 * heart_hz),
                                    5e-5 * look.height_mmhg);
        look.gaps.push_back(gap);
        const double least = std::max(2 * gap, 1e-3 * look.height_mmhg);
        clear += std::norm(harmonic) > least * least ? 1 : 0;
        if (hz > 2.4 && hz < 6.5) {
            telling_power += std::norm(harmonic);
            telling_noise += gap * gap;
        }
    }
    look.clarity = std::sqrt(telling_power / telling_noise);
    return clear >= 3 ? std::optional(std::move(look)) : std::nullopt;
}

void PulseLooker::measure_spectra(double end_s) {
    spectra_.clear();
    const std::span<double> input = fft_.samples();
    for (int back = 0; back * kBlockSeconds < kLookSeconds; ++back) {
        const double to_s = end_s - back * kBlockSeconds;
        const std::int64_t last = icp_->raw.index_at(to_s);
        const auto samples =
            icp_->raw.span(last - static_cast<std::int64_t>(input.size() * step_), last);
        const double level = extent_of(samples).sum / static_cast<double>(input.size());
        // The window hides the block's ends.
        if (std::isnan(level) || icp_->artefacts.overlaps(to_s - kBlockSeconds + 1, to_s - 1)) {
            continue;
        }
        std::ranges::fill(input, -level);
        for (std::size_t part = 0; part < step_; ++part) {
            for (std::size_t i = 0; i < input.size(); ++i) {
                input[i] += samples[i * step_ + part];
            }
        }
        std::ranges::transform(input, window_, input.begin(), std::multiplies());
        fft_.forward();
        std::vector<double>& power = spectra_.emplace_back(whole(kSpectrumTopHz / bin_hz_));
        std::ranges::transform(fft_.bins().first(power.size()), power.begin(), [](auto bin) {
            return bin.real() * bin.real() + bin.imag() * bin.imag();
        });
    }
}

/// The first high peak of the autocorrelation, without breathing; NaN if there is none.
double PulseLooker::period_of_spectra() {
    const std::span<std::complex<double>> bins = fft_.bins();
    std::ranges::fill(bins, 0.0);
    for (const std::vector<double>& power : spectra_) {
        for (std::size_t i = whole(0.5 / bin_hz_); i < power.size(); ++i) {
            bins[i] += power[i];
        }
    }
    for (std::size_t i = whole(0.5 / bin_hz_); i < whole(0.8 / bin_hz_); ++i) {
        bins[i] *= std::max(0.0, (static_cast<double>(i) * bin_hz_ - 0.5) / 0.3);
    }
    fft_.inverse();
    const double lag_s = 1 / (bin_hz_ * static_cast<double>(fft_.size()));
    const std::span<const double> likeness = fft_.samples();
    const auto lags = std::views::iota(whole(0.3 / lag_s), whole(1.6 / lag_s));
    const auto peak_at = [&](std::size_t lag) {
        const bool peak = likeness[lag] > likeness[lag - 1] && likeness[lag] >= likeness[lag + 1];
        return peak ? likeness[lag] : 0;
    };
    double highest = 0;
    for (const std::size_t lag : lags) {
        highest = std::max(highest, peak_at(lag));
    }
    for (const std::size_t lag : lags) {
        if (peak_at(lag) > 0.7 * highest) {
            return static_cast<double>(lag) * lag_s;
        }
    }
    return kNoValue;
}

/// A line that rings can make two beats of one. The taller is kept.
std::vector<PulseLooker::Rise> PulseLooker::rises(double end_s, double period_s) const {
    std::vector<Rise> kept;
    kept.reserve(100);
    const auto& beats = icp_->beats;
    for (auto beat = std::ranges::lower_bound(beats, end_s - kLookSeconds, {}, &Beat::onset_s);
         beat != beats.end() && beat->onset_s < end_s; ++beat) {
        const Rise rise{beat->onset_s + beat->features[upstroke_], beat->features[amplitude_],
                        beat->valid()};
        if (kept.empty() || rise.steepest_s - kept.back().steepest_s >= 0.68 * period_s) {
            kept.push_back(rise);
        } else if (rise.height > kept.back().height) {
            kept.back() = rise;
        }
    }
    return kept;
}

/// Sets the averaged pulse, of the beats between two usual intervals, and returns their period; NaN
/// if they are too few.
double PulseLooker::average(const std::vector<Rise>& rises) {
    std::vector<double> intervals_s;
    std::vector<float> heights;
    intervals_s.reserve(rises.size());
    heights.reserve(rises.size());
    for (std::size_t i = 1; i < rises.size(); ++i) {
        intervals_s.push_back(rises[i].steepest_s - rises[i - 1].steepest_s);
        heights.push_back(rises[i].height);
    }
    const double usual_s = upper_median(std::vector(intervals_s));
    const float tallest = 2 * upper_median(heights);
    const auto even = [&](std::size_t i) { return std::abs(intervals_s[i] / usual_s - 1) < 0.2; };
    std::vector<double> chosen_s;
    chosen_s.reserve(rises.size());
    double total_s = 0;
    for (std::size_t i = 1; i < intervals_s.size(); ++i) {
        if (even(i - 1) && even(i) && rises[i].valid && rises[i].height < tallest) {
            chosen_s.push_back(rises[i].steepest_s);
            total_s += intervals_s[i];
        }
    }
    if (total_s < kLeastAveragedSeconds) {
        return kNoValue;
    }
    const Trace& raw = icp_->raw;
    const double period_s = total_s / static_cast<double>(chosen_s.size());
    const auto length = static_cast<std::int64_t>(whole(period_s * raw.rate_hz())) + 1;
    std::vector<std::span<const float>> beats;
    beats.reserve(chosen_s.size());
    for (const double steepest_s : chosen_s) {
        const std::int64_t first = raw.index_at(steepest_s - 0.3 * period_s);
        if (const auto beat = raw.span(first, first + length); !std::isnan(extent_of(beat).sum)) {
            beats.push_back(beat);
        }
    }
    if (static_cast<double>(beats.size()) * period_s < kLeastAveragedSeconds) {
        return kNoValue;
    }
    pulse_ = calm_average(beats, static_cast<Eigen::Index>(whole(0.1 * raw.rate_hz())));
    return period_s;
}

/// The geometric mean over the blocks, so that one cough does not decide it.
double PulseLooker::gap_level(double from_hz, double to_hz) const {
    const std::size_t last = std::min(whole(to_hz / bin_hz_), spectra_.front().size() - 1);
    const std::size_t first = std::min(whole(from_hz / bin_hz_), last);
    double product = 1;
    for (const std::vector<double>& power : spectra_) {
        const auto band = std::span(power).subspan(first, last + 1 - first);
        product *= power_scale_ * std::accumulate(band.begin(), band.end(), 0.0) /
                   static_cast<double>(band.size());
    }
    return std::pow(product, 0.5 / static_cast<double>(spectra_.size()));
}

}  // namespace monro::dsp
