#include "dsp/quality/faults.h"

#include "dsp/quality/saturation.h"
#include "dsp/stage/extent.h"

#include <algorithm>
#include <array>

namespace monro::dsp {
namespace {

/// Whether a second's samples keep near a level for this share of it on end.
bool stays_within(std::span<const float> samples, double share, float level, float reach) {
    const auto count = std::lround(share * static_cast<double>(samples.size()));
    const auto near = [&](float value, float wanted) { return std::abs(value - wanted) < reach; };
    return !std::ranges::search_n(samples, count, level, near).empty();
}

/// Whether each of the last three spans, long enough for a beat, comes near this top and leaves it.
/// A flush gets there once, and stays.
bool beats_up_to(const Trace& trace, float top) {
    constexpr double span_s = 1.5;
    constexpr float highest_systole_mmhg = 350;
    return top < highest_systole_mmhg &&
           std::ranges::all_of(
               std::array{1, 2, 3},
               [&](int back) {
                   const double from_s = trace.end_s() - back * span_s;
                   const SampleExtent extent = extent_of(trace.between(from_s, from_s + span_s));
                   return extent.max > 0.85F * top && extent.min < 0.85F * top && extent.min > 40;
               });
}

/// The pressure bag holds the line well above systole, though the monitor's range may end lower.
bool is_flush(const Signal& signal, std::span<const float> samples, const Second& second,
              const UsualPulse& usual) {
    const bool beyond = second.max >= signal.role().most;
    if (!signal.pulsatile()) {
        return beyond;
    }
    const bool high =
        second.max >= (usual.known() ? std::clamp(usual.top + 25, 150.0F, 240.0F) : 200);
    const bool level = (second.min > 200 && second.swing() < 10) ||
                       (high && stays_within(samples, 0.33, second.max, 0.03F * second.max));
    const bool brief = beyond || (high && second.max > usual.top + 80 &&
                                  stays_within(samples, 0.2, second.max, 30));
    return level || (brief && !beats_up_to(signal.raw, second.max));
}

/// Some devices write a lost sample as 0, or as a number below it. The wave then jumps to that one
/// value and from it, as no pressure does.
bool has_dropouts(std::span<const float> samples, const Second& second) {
    constexpr float least_jump_mmhg = 4;
    if (second.min > 0.5F || second.swing() < least_jump_mmhg) {
        return false;
    }
    const auto lost = std::ranges::count(samples, second.min);
    const auto gentle = [&](float one, float next) {
        return (one == second.min) != (next == second.min) &&
               std::abs(next - one) < least_jump_mmhg;
    };
    return lost >= std::max<std::ptrdiff_t>(3, std::ssize(samples) / 20) &&
           std::ranges::adjacent_find(samples, gentle) == samples.end();
}

Artefact abp_fault(const Signal& signal, std::span<const float> samples, const Second& second,
                   const UsualPulse& usual) {
    if (is_flush(signal, samples, second, usual)) {
        return Artefact::Flush;
    }
    if (second.swing() < 3 && second.min + second.max <= 2 * kNearZeroMmhg) {
        return second.min > -5 ? Artefact::Zeroing : Artefact::Disconnection;
    }
    if (second.min < 3 && signal.pulsatile() && stays_within(samples, 0.5, 0, 3)) {
        return Artefact::Zeroing;
    }
    return second.min < signal.role().least ? Artefact::Impossible : Artefact::None;
}

/// A monitor may round the corner at which it cuts ICP off. Only a high, tall pulse can tell that
/// from the flat tops of coarse steps.
bool is_high_and_flat(std::span<const float> samples, const Second& second, double rate_hz) {
    if (second.max < 40) {
        return false;
    }
    const auto flat = std::max<std::ptrdiff_t>(4, std::lround(0.045 * rate_hz));
    const bool telling =
        second.swing() > 8 || std::ranges::count(samples, second.max) > std::ssize(samples) / 3;
    return telling && !std::ranges::search_n(samples, flat, second.max).empty();
}

Artefact low_pressure_fault(const Signal& signal, std::span<const float> samples,
                            const Second& second) {
    if (!signal.pulsatile()) {
        return Artefact::None;
    }
    if (second.swing() < 0.25F && std::abs(second.min + second.max) < 0.6F) {
        return Artefact::Zeroing;
    }
    if (second.swing() < 0.1F && second.max < -10) {
        return Artefact::Disconnection;
    }
    return !signal.pulse.is_numerics() && is_high_and_flat(samples, second, signal.raw.rate_hz())
               ? Artefact::Clipping
               : Artefact::None;
}

Artefact probe_fault(const Signal& signal, const Second& second, const UsualPulse& usual) {
    const bool flow = signal.role().faults == FaultRules::Doppler;
    const bool no_echo = flow && second.max < 2 && second.min > -2;
    const bool frozen = second.whole() && second.swing() == 0 && usual.swing > 0;
    return signal.pulsatile() && (no_echo || frozen) ? Artefact::Disconnection : Artefact::None;
}

/// Whether beat after beat stands on the same floor, and meets it at a corner.
bool is_cut_below(const Trace& trace, std::span<const float> samples, const Second& second) {
    constexpr double span_s = 1.5;
    const auto on_floor = [&](int back) {
        const double from_s = trace.end_s() - back * span_s;
        const std::span<const float> span = trace.between(from_s, from_s + span_s);
        const SampleExtent extent = extent_of(span);
        return extent.min == second.min && extent.max > extent.min + 3 && rests_on_floor(span);
    };
    return std::ranges::count(samples, second.min) > std::ssize(samples) / 8 &&
           std::ranges::all_of(std::array{3, 2, 1}, on_floor) &&
           (second.swing() < 3 || !saturated_runs(samples, second.min, trace.rate_hz()).empty());
}

bool is_clipped(const Signal& signal, std::span<const float> samples, const Second& second,
                const UsualPulse& usual, float earlier_max) {
    // A corner of 8 steps needs more than this at the 0.1 mmHg of a monitor.
    const FaultRules rules = signal.role().faults;
    if (!signal.pulsatile() || rules == FaultRules::None ||
        (rules == FaultRules::LowPressureLine && second.swing() < 2)) {
        return false;
    }
    const double rate_hz = signal.raw.rate_hz();
    if (rules == FaultRules::ArterialLine && is_cut_below(signal.raw, samples, second)) {
        return true;
    }
    const auto runs = saturated_runs(samples, second.max, rate_hz);
    if (rules == FaultRules::Optical) {
        // The foot of a sound pulse may be flat, so a lower rail must lie well under it.
        const bool sunk = second.min < usual.top - 1.2F * usual.swing;
        return !runs.empty() || (sunk && !saturated_runs(samples, second.min, rate_hz).empty());
    }
    // Monitors and Doppler envelopes hold a value now and then. A rail is met again, or for long.
    return !runs.empty() && (runs.size() > 1 || second.max == earlier_max ||
                             static_cast<double>(runs[0].size()) >= 0.12 * rate_hz);
}

}  // namespace

bool shows_clipping(const Signal& signal, std::span<const float> samples, const Second& second,
                    const UsualPulse& usual, float earlier_max) {
    return !is_missing(second.max) &&
           (is_clipped(signal, samples, second, usual, earlier_max) ||
            (signal.role().faults == FaultRules::LowPressureLine &&
             low_pressure_fault(signal, samples, second) == Artefact::Clipping));
}

Artefact find_fault(const Signal& signal, std::span<const float> samples, const Second& second,
                    const UsualPulse& usual, float earlier_max) {
    if (is_missing(second.max)) {
        return Artefact::None;
    }
    const RoleSpec& role = signal.role();
    const bool impossible = second.min < role.least || second.max > role.most;
    Artefact fault = impossible ? Artefact::Impossible : Artefact::None;
    if (role.faults == FaultRules::ArterialLine) {
        fault = abp_fault(signal, samples, second, usual);
    } else if (!impossible && role.faults != FaultRules::None) {
        fault = role.faults == FaultRules::LowPressureLine
                    ? low_pressure_fault(signal, samples, second)
                    : probe_fault(signal, second, usual);
    }
    const bool line =
        role.faults == FaultRules::ArterialLine || role.faults == FaultRules::LowPressureLine;
    if (!spoils_mean(fault) && line && signal.pulsatile() && has_dropouts(samples, second)) {
        return second.min > -5 ? Artefact::Zeroing : Artefact::Disconnection;
    }
    return fault == Artefact::None && is_clipped(signal, samples, second, usual, earlier_max)
               ? Artefact::Clipping
               : fault;
}

}  // namespace monro::dsp
