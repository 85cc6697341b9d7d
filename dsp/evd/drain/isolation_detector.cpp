#include "dsp/evd/drain/isolation_detector.h"

#include "dsp/quality/faults.h"
#include "dsp/quality/pulse_size.h"

#include <algorithm>
#include <cmath>

namespace monro::dsp {
namespace {

// Within 2 s, or from one numeric to the next at this speed, which no slow wave has.
constexpr double kJumpMmhg = 5;
constexpr double kJumpMmhgPerSecond = 3;
// A higher jump is a flush.
constexpr double kHighestTrappedMmhg = 75;
// Any step of whole mmHg, but not the noise of a finer mean.
constexpr double kRiseMmhg = 0.5;
constexpr double kArrivalSeconds = 2;
// The step has then left the window of the pulse's size.
constexpr double kPulseKnownSeconds = 3;
// Soon enough for the block that holds the jump, and long before High ICP.
constexpr double kStillSeconds = 6;
// On a channel that showed no life before, only the leak tells the jump from a step of ICP.
constexpr double kLeakSeconds = 20;
constexpr double kLeakMmhg = 1.75;
// Of the jump. A cough or a surge subsides faster than a shut line leaks.
constexpr double kFastestLeakPerSecond = 0.015;
// Numerics of a quiet patient often step and stand still. Under this level no alarm and no dose is
// at stake, so only the loss of a pulse counts.
constexpr double kUrgentMmhg = 20;
constexpr double kPlainMmhg = 2 * kNoPulseMmhg;
// Whole mmHg flicker for this long around each step of a leak.
constexpr double kFlickerSeconds = 20;
constexpr double kLongestWaitSeconds = 120;
constexpr double kAliveSeconds = 180;
constexpr double kLongestReturnSeconds = 15;

}  // namespace

double IsolationDetector::least_jump_mmhg() const {
    // Until three changes have come, the interval is not known.
    return std::isinf(interval_s_) ? kJumpMmhg
                                   : std::max(kJumpMmhg, kJumpMmhgPerSecond * interval_s_);
}

bool IsolationDetector::suspects(double now_s) const {
    return jump_ && (jump_->certain || (jump_->was_alive && jump_->beating_s == 0 &&
                                        now_s - jump_->arrived_s >= kPulseKnownSeconds));
}

void IsolationDetector::add(double now_s, double level, double pulse) {
    if (std::isnan(level)) {
        if (now_s - seen_s_ > kStillSeconds) {
            jump_.reset();
            levels_.fill(kUnknown);
        }
        return;
    }
    seen_s_ = now_s;
    if (std::islessgreater(level, levels_[0])) {
        // One short gap may be a late value, or a second that holds two values.
        interval_s_ =
            std::min(interval_s_, std::fmax(now_s - changes_s_[0], changes_s_[0] - changes_s_[1]));
        changes_s_ = {now_s, changes_s_[0]};
    }
    const double base = std::fmin(levels_[0], levels_[1]);
    const bool arriving = jump_ && now_s - jump_->arrived_s <= kArrivalSeconds;
    const bool rose = level > trough_ + kRiseMmhg;
    // Numerics that come back from a zeroing have no pulse to show that they are the patient's.
    const bool back = pulse == 0 && now_s - zero_s_ <= kLongestReturnSeconds &&
                      level <= patients_top_ + kJumpMmhg;
    if (!arriving && !back && level - base >= least_jump_mmhg() && level <= kHighestTrappedMmhg) {
        const bool certain = isolated();
        if (!certain) {
            since_s_ = now_s - (level - levels_[0] >= least_jump_mmhg() ? 1 : 2);
        }
        jump_ = Jump{
            .arrived_s = now_s,
            .base = base,
            .top = level,
            .trapped = level,
            .lowest = level,
            .release_mmhg = 0.6 * least_jump_mmhg(),
            .pulse_before = pulses_.back(),
            .was_alive = pulses_.back() > kPlainMmhg || now_s - rises_s_.back() < kAliveSeconds,
            .certain = certain};
    } else if (arriving) {
        jump_->top = std::max(jump_->top, level);
        jump_->trapped = jump_->lowest = level;
    } else {
        if (jump_ && !follow(*jump_, now_s, level, pulse, rose)) {
            jump_.reset();
        }
        if (rose) {
            rises_s_ = {now_s, rises_s_[0]};
        }
    }
    (std::abs(level) < kNearZeroMmhg ? zero_s_ : off_zero_s_) = now_s;
    // It does not fade during a zeroing.
    if (zero_s_ < now_s || now_s - off_zero_s_ > kLongestZeroingSeconds) {
        patients_top_ =
            std::fmax(patients_top_ - kJumpMmhg / kLongestWaitSeconds, jump_ ? kNever : level);
    }
    trough_ = rose ? level : std::fmin(trough_, level);
    levels_ = {level, levels_[0], levels_[1]};
    pulses_ = {pulse, pulses_[0], pulses_[1]};
}

bool IsolationDetector::follow(Jump& jump, double now_s, double level, double pulse,
                               bool rose) const {
    const double age_s = now_s - jump.arrived_s;
    const bool beats = !(pulse <= std::fmax(1.5 * kNoPulseMmhg, 0.05 * jump.pulse_before));
    const double height = jump.top - jump.base;
    if (const double held = std::max(level, levels_[0]); held < jump.lowest - kRiseMmhg) {
        jump.lowest = held;
        jump.lowered_s = now_s;
    }
    jump.unleaked = std::max(level, jump.unleaked - kFastestLeakPerSecond * height);
    jump.beating_s = beats ? jump.beating_s + 1 : 0;
    if (!jump.certain) {
        const double leak = kFastestLeakPerSecond * height * (age_s - kArrivalSeconds);
        const bool holds =
            level - jump.base >= 0.6 * height && level >= jump.trapped - 2 * kRiseMmhg - leak;
        const bool matters = jump.pulse_before > kPlainMmhg || jump.top >= kUrgentMmhg;
        // A hand on the stopcock shakes the line for a moment.
        if (rose || jump.beating_s >= kPulseKnownSeconds || !holds || !matters ||
            jump.top > kHighestTrappedMmhg) {
            return false;
        }
        const bool leaks = age_s >= kLeakSeconds && level < jump.top - kLeakMmhg;
        jump.certain = !beats && age_s + 1 >= kStillSeconds + 2 * (interval_s_ - 1) &&
                       (jump.was_alive || leaks);
        return age_s < kLongestWaitSeconds;
    }
    return goes_on(jump, now_s, level, rose);
}

bool IsolationDetector::goes_on(Jump& jump, double now_s, double level, bool rose) const {
    // A value on the edge between two whole mmHg may flicker once, or often while it leaks.
    const double quiet_from_s =
        std::max({jump.arrived_s, now_s - 60, jump.lowered_s + kFlickerSeconds});
    const bool lives = jump.beating_s > kPulseKnownSeconds ||
                       std::min(level, levels_[0]) > jump.lowest + 3 * kRiseMmhg ||
                       (rose && rises_s_[0] > quiet_from_s);
    if (jump.released_s < jump.arrived_s && now_s - jump.arrived_s > kStillSeconds + 1 &&
        level <= jump.unleaked - jump.release_mmhg) {
        jump.released_s = now_s;
    }
    const double fall = levels_.back() - level;
    const bool returned =
        jump.released_s > jump.arrived_s && (rose || fall <= 0 || level <= jump.base + 1 ||
                                             now_s - jump.released_s > kLongestReturnSeconds);
    return !lives && !returned;
}

}  // namespace monro::dsp
