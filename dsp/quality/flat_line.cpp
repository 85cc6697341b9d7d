#include "dsp/quality/flat_line.h"

#include "dsp/stage/extent.h"

#include <algorithm>

namespace monro::dsp {
namespace {

// The patient's level is that of 5 to 8 s before a fault was found, clear of its beginning.
constexpr std::size_t kLevelsKept = 8;
constexpr std::size_t kLevelsInDoubt = 5;
// From 60% to 20% of its way a stopcock takes less than the first. An arrest takes over 1 s, so the
// second holds only while the other channels beat on.
constexpr double kStepSeconds = 0.6;
constexpr double kSlowStepSeconds = 2;
// An episode outlasts a knock of the first length, and ends with a pulse of the second.
constexpr double kKnockSeconds = 15;
constexpr double kPulseBackSeconds = 4;
// A transducer in air stays within this of its level.
constexpr float kFlatMmhg = 2;
// An arterial transducer in air, at any likely height or drift, reads less than this.
constexpr float kHighestZeroMmhg = 35;
// No beating heart leaves an artery under this.
constexpr float kEmptyMmhg = 10;
// A step up by more than this is a flush.
constexpr float kFlushMmhg = 40;
// Numerics touch zero for some seconds when a drain is opened.
constexpr int kZeroNumericSeconds = 10;

/// Whether the level rose above zero in the last minute, which neither a press of Zero nor a knock
/// makes it do.
bool has_risen(const Trace& numerics, double now_s) {
    double lowest = kNoValue;
    for (int back = 6; back > 0; --back) {
        const double from_s = now_s - 10 * back;
        const double mean = mean_if_half_valid(numerics.between(from_s, from_s + 10));
        if (mean > std::fmax(lowest, -0.3) + 0.8 && !std::isnan(lowest)) {
            return true;
        }
        lowest = std::fmin(lowest, mean);
    }
    return false;
}

}  // namespace

bool FlatLineFinder::arterial() const {
    return signal_->role().faults == FaultRules::ArterialLine;
}

FoundFault FlatLineFinder::add(const Seen& seen, Artefact by_itself) {
    const auto [now_s, level, swing, others] = seen;
    // A pulse that is merely far smaller than before is still a pulse. A flush shakes the line.
    const double least_pulse = std::max(arterial() ? 0.4 : 0.12, 0.005 * level);
    // An artery that is flat this low needs no second look.
    const bool empty = arterial() && signal_->pulsatile() && level < kEmptyMmhg && swing < 3;
    const bool pulseless =
        empty || (!is_missing(level) && signal_->pulse.lost() && signal_->pulse.net < least_pulse);
    const bool held = now_s - episode_.quiet_s < (pulseless ? kKnockSeconds : kPulseBackSeconds) &&
                      !is_missing(swing) && !(std::abs(level - episode_.level) >= episode_.reach);
    // In an arrest ABP sinks from one sound second to the next, and is true even at zero.
    const bool sunk = may_be_arrest(seen) && faulty_at_s_ < now_s - 1 && level > -10 &&
                      level + swing < 12 &&
                      std::abs(levels_.front() - level) < std::max(4.0F, 0.6F * levels_.front());
    // With every pulse gone, a low ABP is the patient's however it got there.
    const bool stopped =
        may_be_arrest(seen) && others == OtherPulses::Lost && level > kNearZeroMmhg;

    FoundFault found{sunk ? Artefact::None : by_itself, now_s - 1};
    if (!stopped && (held || (pulseless && open_episode(seen)))) {
        episode_.quiet_s = pulseless ? now_s : episode_.quiet_s;
        found = {spoils_mean(found.reason) ? found.reason : episode_.fault.reason,
                 held ? found.from_s : episode_.fault.from_s};
    }
    if (is_zeroed_numeric(level, now_s)) {
        // The mark reaches back no further than the blocks that are still open.
        found = {Artefact::Zeroing, now_s - 6};
    }
    if (is_missing(level) || spoils_mean(found.reason)) {
        faulty_at_s_ = now_s;
    } else {
        levels_.push_front(level);
        levels_.resize(std::min(levels_.size(), kLevelsKept));
    }
    return found;
}

/// Numerics of a low pressure show no pulse, so only a step to zero that lasts tells of their line.
bool FlatLineFinder::is_zeroed_numeric(float level, double now_s) {
    if (arterial() || signal_->pulsatile() || is_missing(level)) {
        return false;
    }
    const auto fell = [&](float from, float by) { return from > std::max(level, 0.0F) + by; };
    // A monitor's average takes some seconds to get there.
    const bool stepped =
        at_zero_s_ > 0 ||
        (!levels_.empty() && (fell(levels_.front(), 5) || fell(std::ranges::max(levels_), 8)));
    // A zero may have drifted. But a vein or a drain may be that low, and a patient may sit up
    // between slow numerics.
    const bool may_drift =
        signal_->info.role == Role::Icp && !signal_->on_drain && signal_->info.rate_hz >= 0.2;
    at_zero_s_ =
        stepped && std::abs(level) < (may_drift ? kNearZeroMmhg : 0.5F) ? at_zero_s_ + 1 : 0;
    if (at_zero_s_ > kLongestZeroingSeconds && has_risen(signal_->raw, now_s)) {
        at_zero_s_ = 0;
        levels_.assign(kLevelsKept, level);
    }
    return at_zero_s_ >= kZeroNumericSeconds;
}

/// An ABP that has been sound is now low, and no pulse elsewhere speaks against it.
bool FlatLineFinder::may_be_arrest(const Seen& seen) const {
    return arterial() && seen.others != OtherPulses::Beating && seen.level < kCollapsedMmhg &&
           !levels_.empty();
}

/// Whether a step of this size to this level is one that the patient cannot make.
bool FlatLineFinder::is_telling(float level, float step, bool had_pulse) const {
    if (!signal_->pulse.has_pulsed() || (arterial() && !had_pulse)) {
        // It may be numerics, which step all the time, or a damped line on a restless patient.
        return arterial() ? step < -30 && level < kHighestZeroMmhg
                          : step < -5 && std::abs(level) < 1.5F;
    }
    if (arterial()) {
        return std::abs(step) > 15;
    }
    // A drain that is opened falls to the level of its chamber, and loses its pulse.
    return signal_->on_drain ? step > 15 || (step < -3 && std::abs(level) < 1.5F)
                             : std::abs(step) > 3 || (step < -1.5F && level < kNearZeroMmhg);
}

/// When the wave left for its present level, if it did so as a line does.
std::optional<double> FlatLineFinder::arrival_s(const Seen& seen, float step, bool beating) const {
    // A low pressure that goes to zero and loses its pulse is given the longer time too.
    const bool to_zero = !arterial() && seen.level < kNearZeroMmhg && signal_->pulse.has_pulsed() &&
                         !signal_->on_drain;
    const double within_s = to_zero || (arterial() && beating) ? kSlowStepSeconds : kStepSeconds;
    const Trace& trace = signal_->raw;
    const auto samples = trace.between(seen.now_s - kLevelsInDoubt - within_s, seen.now_s);
    const auto last_beyond = [&](float distance) {
        // While the heart beats, a gap counts as far away: the line was opened during it.
        return std::find_if(samples.rbegin(), samples.rend(), [&](float value) {
            return std::abs(value - seen.level) > distance || (beating && is_missing(value));
        });
    };
    const auto near = last_beyond(std::max(0.2F * std::abs(step), 0.8F));
    const auto far = last_beyond(0.6F * std::abs(step));
    if (far == samples.rend() || static_cast<double>(far - near) > within_s * trace.rate_hz()) {
        return std::nullopt;
    }
    return seen.now_s - static_cast<double>(far - samples.rbegin()) / trace.rate_hz();
}

/// While the heart beats, an artery is full, and breathes even through a damped line. Since when
/// this one has been shut off.
std::optional<double> FlatLineFinder::shut_off_s(const Seen& seen, bool beating) const {
    if (seen.others == OtherPulses::Beating && seen.level < kEmptyMmhg) {
        return seen.now_s - kPulseWindowSeconds;
    }
    const double from_s = seen.now_s - kLongestCuffPlateauSeconds;
    const SampleExtent extent = extent_of(signal_->raw.between(from_s, seen.now_s));
    const bool shut = beating && extent.max - extent.min < kFlatMmhg && extent.max > extent.min;
    return shut ? std::optional(from_s) : std::nullopt;
}

bool FlatLineFinder::open_episode(const Seen& seen) {
    const auto [now_s, level, swing, others] = seen;
    const PulseSize& pulse = signal_->pulse;
    const bool known = levels_.size() == kLevelsKept;
    const float usual = known ? (levels_[kLevelsKept - 1] + levels_[kLevelsKept - 2]) / 2 : level;
    const float step = level - usual;
    // The heart may have stopped during a gap or another fault.
    const bool arrested_unseen = may_be_arrest(seen) && level > kNearZeroMmhg &&
                                 faulty_at_s_ > std::max(pulse.last_s, now_s - kKnockSeconds);
    std::optional<double> began_s;
    if (!known) {
        // A line that is low and level in its first seconds has not met the patient yet.
        const bool steady = levels_.empty() || std::abs(level - levels_.front()) < 0.5F;
        const bool in_air = arterial() ? level < kHighestZeroMmhg
                                       : std::abs(level) < kNearZeroMmhg && swing < kFlatMmhg &&
                                             !signal_->on_drain && !pulse.is_numerics();
        if (in_air && steady) {
            began_s = now_s - kPulseWindowSeconds;
        }
    } else if (!arrested_unseen) {
        // Up to the step, or up to another fault just before it.
        const bool had_pulse = now_s - std::max(pulse.last_s, faulty_at_s_) <= kLevelsKept;
        const bool beating = had_pulse && others == OtherPulses::Beating;
        if (is_telling(level, step, had_pulse) &&
            swing < std::max(2 * kFlatMmhg, 0.15F * std::abs(step))) {
            began_s = arrival_s(seen, step, beating);
        }
        began_s = began_s || !arterial() ? began_s : shut_off_s(seen, beating);
    }
    if (!began_s) {
        return false;
    }
    const bool zero =
        (step < 0 || !known) && level > -5 && level < (arterial() ? kHighestZeroMmhg : 5);
    const Artefact name = step > kFlushMmhg ? Artefact::Flush
                          : zero            ? Artefact::Zeroing
                                            : Artefact::Disconnection;
    // Where there may be no pulse to end the episode, a slow wave must. A flush sags.
    const float reach =
        !known || others == OtherPulses::Lost ? 1 : std::max(1.5F * kFlatMmhg, 0.15F * step);
    episode_ = {{name, std::min(*began_s, now_s - 1)}, level, reach};
    levels_.assign(kLevelsKept, usual);
    return true;
}

}  // namespace monro::dsp
