#include "dsp/quality/pulse_size.h"

#include "dsp/quality/flat_line.h"
#include "dsp/quality/stages.h"
#include "dsp/stage/extent.h"

#include <algorithm>
#include <array>

namespace monro::dsp {
namespace {

// A pulse that went this long before the judged one went for a reason of its own.
constexpr double kTogetherSeconds = 10;

/// The least RMS size of a pulse, in the role's unit. The height is about 4.5 times the RMS.
double pulse_floor(FaultRules rules) {
    switch (rules) {
        case FaultRules::ArterialLine:
        case FaultRules::Doppler:
            return 0.8;
        case FaultRules::LowPressureLine:
            return kNoPulseMmhg;
        default:
            return std::numeric_limits<double>::min();
    }
}

/// The pulse is what is left of means over 40 ms less their mean over 0.6 s. That leaves out
/// breathing, and the fall of the mean as fluid drains.
void measure_pulse(std::span<const float> samples, double rate_hz, PulseSize& pulse) {
    constexpr std::size_t half_width = 7;
    constexpr std::size_t most_means = 100;
    const auto group = static_cast<std::size_t>(std::max(1L, std::lround(0.04 * rate_hz)));
    const std::size_t count = std::min(most_means, samples.size() / group);
    std::array<float, most_means> groups;
    sum_groups(samples, group, std::span(groups).first(count));
    std::array<double, most_means + 1> sums;
    sums[0] = 0;
    for (std::size_t i = 0; i < count; ++i) {
        sums[i + 1] = sums[i] + groups[i];
    }
    const auto mean = [&](std::size_t i) { return sums[i + 1] - sums[i]; };
    double power = 0;
    double bends = 0;
    for (std::size_t i = half_width; i + half_width < count; ++i) {
        const double level =
            (sums[i + half_width + 1] - sums[i - half_width]) / (2 * half_width + 1);
        power += (mean(i) - level) * (mean(i) - level);
        bends += std::abs(mean(i - 1) - 2 * mean(i) + mean(i + 1));
    }
    const auto used = static_cast<double>(count - 2 * half_width);
    pulse.gross = std::sqrt(power / used) / static_cast<double>(group);
    // White noise of unit RMS bends by 1.95 on average, and a pulse by under 1.
    const double noise_share = power > 0 ? std::pow(bends / used / 1.55, 2) / (power / used) : 1;
    pulse.net = pulse.gross * std::sqrt(std::max(0.0, 1 - noise_share * noise_share));
    int changes = 0;
    for (std::size_t i = 1; i < samples.size(); ++i) {
        changes += samples[i] != samples[i - 1] ? 1 : 0;
    }
    pulse.changes = changes;
}

/// Closes the gaps of a window that has most of its samples. That keeps the size of a pulse, and
/// keeps noise white.
void measure_across_gaps(std::span<const float> samples, double rate_hz, PulseSize& pulse) {
    std::vector<float> present;
    std::ranges::remove_copy_if(samples, std::back_inserter(present), is_missing);
    if (2 * present.size() > samples.size() + 1) {
        measure_pulse(present, rate_hz, pulse);
    }
}

/// A fault of the line, which hides whether there is a pulse at all; or else the artefact `also`.
bool has_line_fault(const Signal& signal, double now_s, Artefact also = Artefact::None) {
    const double from_s = now_s - kPulseWindowSeconds;
    const auto hides = [&](Artefact reason) {
        return reason == also || (spoils_mean(reason) && reason != Artefact::Motion);
    };
    return signal.looks_swapped.overlaps(from_s, now_s) ||
           (signal.artefacts.overlaps(from_s, now_s) &&
            std::ranges::any_of(signal.artefacts.within(from_s, now_s), hides,
                                &Marks::Span::reason));
}

class PulseSizeStage final : public Stage {
public:
    explicit PulseSizeStage(Context& context) {
        for (Signal& signal : context.all_signals()) {
            if (signal.pulsatile() && signal.role().faults != FaultRules::None) {
                signal.pulse.floor = pulse_floor(signal.role().faults);
                lanes_.push_back({&signal});
            }
        }
    }

    void on_tick(double now_s) override {
        if (now_s != std::floor(now_s)) {
            return;
        }
        for (Lane& lane : lanes_) {
            Signal& signal = *lane.signal;
            PulseSize& pulse = signal.pulse;
            const auto samples = signal.raw.between(now_s - kPulseWindowSeconds, now_s);
            measure_pulse(samples, signal.raw.rate_hz(), pulse);
            if (std::isnan(pulse.gross)) {
                measure_across_gaps(samples, signal.raw.rate_hz(), pulse);
            }
            if (std::isnan(pulse.gross)) {
                lane.beating_s = std::max(0, lane.beating_s - 1);
                continue;
            }
            const bool beats = pulse.net > 1.5 * pulse.floor && !pulse.staircase() &&
                               !has_line_fault(signal, now_s);
            lane.beating_s = beats ? std::min(lane.beating_s + 1, kSettledSeconds) : 0;
            if (lane.beating_s == kSettledSeconds) {
                learn(pulse);
                pulse.last_s = pulse.lost() ? pulse.last_s : now_s;
            }
        }
    }

private:
    /// A step or a knock shows in up to three windows, and is no pulse.
    static constexpr int kSettledSeconds = 4;

    struct Lane {
        Signal* signal;
        int beating_s = 0;
    };

    /// Follows over 20 s, but over 10 min where the pulse has all but gone.
    static void learn(PulseSize& pulse) {
        const double rate = pulse.net < 0.3 * pulse.usual ? 1.0 / 600 : 1.0 / 20;
        pulse.usual = pulse.has_pulsed()
                          ? std::lerp(pulse.usual, std::min(pulse.net, 2 * pulse.usual), rate)
                          : pulse.net;
    }

    std::vector<Lane> lanes_;
};

}  // namespace

bool is_still(const Signal& signal, double now_s) {
    constexpr int spans = 15;
    constexpr double span_s = 3;
    const double least_wave_mmhg = signal.role().faults == FaultRules::ArterialLine ? 0.5 : 0.15;
    double least = std::numeric_limits<double>::infinity();
    double most = -least;
    int unknown = 0;
    for (int back = 0; back < spans && most - least <= least_wave_mmhg; ++back) {
        const double to_s = now_s - back * span_s;
        const double mean = mean_if_half_valid(signal.raw.between(to_s - span_s, to_s));
        unknown += std::isnan(mean) ? 1 : 0;
        least = std::fmin(least, mean);
        most = std::fmax(most, mean);
    }
    return most - least <= least_wave_mmhg && unknown <= spans / 5;
}

bool pulse_is_spoilt(const Signal& signal, double to_s) {
    // Large, and mostly too quick for a pulse.
    const bool shaken =
        signal.pulse.gross > 20 * signal.pulse.floor && signal.pulse.net < 0.5 * signal.pulse.gross;
    return shaken || has_line_fault(signal, to_s, Artefact::Clipping);
}

OtherPulses other_pulses(Context& context, const Signal& judged, double now_s) {
    int beating = 0;
    int optical = 0;
    int lost = 0;
    for (const Signal& other : context.all_signals()) {
        const PulseSize& pulse = other.pulse;
        if (&other == &judged || !is_analysed(other.info.role) || !pulse.has_pulsed() ||
            std::isnan(pulse.net)) {
            continue;
        }
        const bool draining = other.on_drain && context.vitals.drain_set_open.value_or(false);
        if (draining || has_line_fault(other, now_s)) {
            continue;
        }
        if (pulse.net > std::max(pulse.floor, 0.4 * pulse.usual)) {
            ++beating;
            optical += other.role().faults == FaultRules::Optical ? 1 : 0;
        } else if (pulse.last_s > judged.pulse.last_s - kTogetherSeconds) {
            ++lost;
        }
    }
    // Movement makes a pleth swing, so it cannot vouch for a collapsed artery against a second
    // channel.
    if (lost > 0 && judged.role().faults == FaultRules::ArterialLine &&
        mean_if_half_valid(judged.raw.between(now_s - 1, now_s)) < kCollapsedMmhg) {
        beating -= optical;
    }
    if ((beating > 0) == (lost > 0)) {
        return OtherPulses::Unknown;
    }
    return beating > 0 ? OtherPulses::Beating : OtherPulses::Lost;
}

StageSpec pulse_size_stage() {
    return {.make = make_stage<PulseSizeStage>, .name = "Pulse size", .essential = true};
}

}  // namespace monro::dsp
