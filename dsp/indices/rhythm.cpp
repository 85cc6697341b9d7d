#include "dsp/indices/rhythm.h"

#include "core/signal/statistics.h"

#include <algorithm>
#include <complex>
#include <numbers>
#include <numeric>

namespace monro::dsp {
namespace {

/// Of one beat, less the line from its foot to the next, which is its last sample.
double first_harmonic(std::span<const float> beat) {
    const auto steps = static_cast<double>(beat.size() - 1);
    const std::complex<double> turn = std::polar(1.0, 2 * std::numbers::pi / steps);
    const double slope = (beat.back() - beat.front()) / steps;
    std::complex<double> phase = 1;
    std::complex<double> sum = 0;
    for (std::size_t i = 0; i + 1 < beat.size(); ++i) {
        sum += (beat[i] - beat.front() - slope * static_cast<double>(i)) * phase;
        phase *= turn;
    }
    return 2 * std::abs(sum) / steps;
}

}  // namespace

Rhythm::Rhythm(Context& context, double end_s, const Reading& heart_rate)
    : caveats_(heart_rate.has_value() ? heart_rate.status : Status()) {
    for (const Role role : {Role::Abp, Role::Cbfv, Role::Ppg, Role::Icp}) {
        const Signal* const signal = context.find(role);
        if (signal == nullptr) {
            continue;
        }
        for (auto beat =
                 std::ranges::lower_bound(signal->beats, end_s - kBlockSeconds, {}, &Beat::onset_s);
             beat != signal->beats.end() && beat->onset_s < end_s; ++beat) {
            if (beat->valid() && beat->end_s > beat->onset_s) {
                beats_.push_back({beat->onset_s, beat->end_s - beat->onset_s});
            }
        }
        std::vector<double> lengths(beats_.size());
        std::ranges::transform(beats_, lengths.begin(), &Interval::length_s);
        const double mean_s = std::accumulate(lengths.begin(), lengths.end(), 0.0) /
                              static_cast<double>(lengths.size());
        if (beats_.size() >= 4 && !(mean_s * heart_rate.value / 60 > 1.4)) {
            mean_interval_s_ = mean_s;
            rate_hz_ = 1 / upper_median(lengths);
            return;
        }
        beats_.clear();
    }
}

bool Rhythm::is_uneven() const {
    // How far each beat is behind an even pace, in beats.
    double behind = 0;
    double sum = 0;
    double squares = 0;
    for (const Interval& beat : beats_) {
        behind += beat.length_s / mean_interval_s_ - 1;
        sum += behind;
        squares += behind * behind;
    }
    // A spread of s beats takes (2 pi s)^2 / 2 off the peak.
    constexpr double widest_spread = 0.045;
    const auto count = static_cast<double>(beats_.size());
    return count * squares - sum * sum > std::pow(widest_spread * count, 2);
}

/// Channels lag each other by up to a beat: this is the lag from which the wave rises most.
double Rhythm::delay_of_feet(std::span<const float> samples, double from_s,
                             double sample_hz) const {
    constexpr double step_s = 0.02;
    constexpr double rise_s = 0.16;
    const auto at = [&](double time_s) {
        const auto index = std::lround((time_s - from_s) * sample_hz);
        return index >= 0 && index < std::ssize(samples) ? samples[index] : kMissing;
    };
    double best_s = 0;
    double best_rise = 0;
    for (int step = -35; step <= 35; ++step) {
        double rises = 0;
        double count = 0;
        for (const Interval& beat : beats_) {
            const double foot_s = beat.from_s + step * step_s;
            if (const float rise = at(foot_s + rise_s) - at(foot_s); !is_missing(rise)) {
                rises += rise;
                ++count;
            }
        }
        if (count >= 3 && rises / count > best_rise) {
            best_rise = rises / count;
            best_s = step * step_s;
        }
    }
    return best_s;
}

double Rhythm::amplitude_by_beat(std::span<const float> samples, double from_s,
                                 double sample_hz) const {
    const double start_s = from_s - delay_of_feet(samples, from_s, sample_hz);
    double sum = 0;
    int whole = 0;
    for (const Interval& beat : beats_) {
        // The rest of a long pause holds no pulse.
        const double length_s = std::min(beat.length_s, 1.25 * mean_interval_s_);
        const auto first = std::lround((beat.from_s - start_s) * sample_hz);
        const auto count = std::lround(length_s * sample_hz) + 1;
        if (first < 0 || count < 4 || first + count > std::ssize(samples)) {
            continue;
        }
        if (const double size = first_harmonic(samples.subspan(first, count));
            std::isfinite(size)) {
            sum += size;
            ++whole;
        }
    }
    return whole >= 3 ? sum / whole : kNoValue;
}

}  // namespace monro::dsp
