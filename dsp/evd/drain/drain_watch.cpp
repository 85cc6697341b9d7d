#include "dsp/evd/drain/drain_watch.h"

#include "dsp/evd/drain/drain_plan.h"
#include "dsp/evd/drain_state_stage.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/stay_settings.h"
#include "dsp/vitals/clean_samples.h"

#include <algorithm>
#include <utility>

namespace monro::dsp {
namespace {

// The first verdict on a pulse has come by then, and the first block is still open.
constexpr double kFirstVerdictSeconds = 16;
// Artefacts are marked after this stage, up to this late.
constexpr double kArtefactLagSeconds = 5;
// The stopcock may have been turned unseen in a longer gap, so that ends a reading.
constexpr double kLongestClampGapSeconds = 60;
// An opened drain has let go of a high pressure by the first, and of any by the second.
constexpr double kDrainingSeconds = 60;
constexpr double kDrainedSeconds = 180;
// A narrow catheter takes this long, but shows that it drains.
constexpr double kSlowlyDrainedSeconds = 900;

bool has_clipping(const Signal& icp, double from_s, double to_s) {
    return icp.artefacts.overlaps(from_s, to_s) &&
           std::ranges::count(icp.artefacts.within(from_s, to_s), Artefact::Clipping,
                              &Marks::Span::reason) > 0;
}

bool is_means_only(const Signal& icp) {
    return !icp.pulsatile() || icp.pulse.is_numerics();
}

}  // namespace

DrainWatch::DrainWatch(Context& context, Signal& icp)
    : context_(&context), icp_(&icp), pulse_(context, icp) {}

void DrainWatch::update(double now_s, double chamber_mmhg) {
    const double level = mean_if_half_valid(icp_->raw.between(now_s - 1, now_s));
    watch_isolation(now_s, level);
    note_level(now_s, level);
    const std::optional<double> by_pulse = pulse_.update(now_s, isolation_.suspects(now_s));
    lost_at_s_ = pulse_.lost() ? now_s : lost_at_s_;
    const std::optional<double> by_level =
        chamber_.update(levels_, now_s, icp_->on_drain ? chamber_mmhg : kNoValue,
                        is_means_only(*icp_), now_s - lost_at_s_ > kDrainingSeconds);
    pulse_.follow_rest(chamber_.rests());
    watch_height(now_s, level, chamber_mmhg, by_pulse && pulse_.lost());
    const DrainState before = std::exchange(looks_, weigh());
    follow_clamp(now_s, before, by_pulse ? by_pulse : turned_by_level_s(now_s, before, by_level));
    closed_at_s_ = looks_ == DrainState::Closed && before != looks_ ? now_s : closed_at_s_;
    if (is_blocked()) {
        clamps_.note_blockage();
    }
}

/// The mean may have moved some time before the pulse bore that out.
std::optional<double> DrainWatch::turned_by_level_s(double now_s, DrainState before,
                                                    std::optional<double> just_s) const {
    if (looks_ != DrainState::Closed) {
        return chamber_.fell_s() > closed_at_s_ ? std::optional(chamber_.fell_s()) : just_s;
    }
    if (before == DrainState::Open) {
        return chamber_.rose_s().value_or(now_s - OpenDrainDetector::kClosingLagSeconds);
    }
    // Where the drain should have been closed, the rise may be a wave of the patient's own.
    return is_means_only(*icp_) || plan() != "closed" ? chamber_.rose_s() : std::nullopt;
}

void DrainWatch::watch_height(double now_s, double level, double chamber_mmhg, bool just_lost) {
    const bool stated = !std::isnan(chamber_mmhg);
    const bool set_open = context_->vitals.drain_set_open.value_or(false);
    const double target = context_->number(kIcpTargetSetting);
    const bool high = level > (stated ? chamber_mmhg + ChamberWatch::kFarAboveMmhg : target);
    const bool draining = level < std::lerp(pulsing_mmhg_, chamber_mmhg, 0.25);
    const double allowed_s = level > target ? kDrainingSeconds
                             : draining     ? kSlowlyDrainedSeconds
                                            : kDrainedSeconds;
    high_s_ += high ? kDrainingSeconds / allowed_s : -1;
    // An opening is given time to drain, but never raises the pressure.
    const bool risen =
        just_lost && levels_.mean(now_s - 4, now_s) > pulsing_mmhg_ + ChamberWatch::kFarAboveMmhg;
    if (!icp_->on_drain || !(set_open || is_shrunken()) || high_s_ < 0 || (just_lost && !risen)) {
        high_s_ = 0;
    } else if (high && (risen || is_held_high())) {
        high_s_ = kDrainingSeconds + 10;
    }
    if (const double before = levels_.mean(now_s - 20, now_s - 10);
        !pulse_.lost() && !std::isnan(before)) {
        pulsing_mmhg_ = before;
    }
    const bool explained =
        stated ? std::abs(levels_.mean(now_s - 10, now_s) - chamber_mmhg) <= ChamberWatch::kNearMmhg
               : set_open;
    may_be_blocked_ = is_held_high() ? set_open : pulse_.lost() && pulse_.is_flat() && !explained;
}

bool DrainWatch::is_shrunken() const {
    return pulse_.lost() || (chamber_.state() == DrainState::Closed && pulse_.stays_small());
}

bool DrainWatch::is_held_high() const {
    return high_s_ > kDrainingSeconds;
}

void DrainWatch::follow_clamp(double now_s, DrainState before, std::optional<double> turned_s) {
    const std::optional<bool> set_open = context_->vitals.drain_set_open;
    has_been_open_ = has_been_open_ || state(set_open) == DrainState::Open;
    if (looks_ == DrainState::Isolated) {
        hidden_at_s_ = now_s;
        end_clamp(isolation_.since_s());
    } else if (now_s - level_at_s_ > kLongestClampGapSeconds || !takes_readings) {
        hidden_at_s_ = now_s;
        end_clamp(level_at_s_);
    } else if (looks_ == before || before == DrainState::Isolated) {
        // By now the waveform has had time to show an opening.
        if (now_s == hidden_at_s_ + ClampTracker::kClosingSeconds && has_been_open_ &&
            looks_ != DrainState::Open && state(set_open) == DrainState::Closed) {
            clamps_.begin(hidden_at_s_, pulse_.lost());
        }
    } else if (looks_ == DrainState::Closed) {
        // A pulse that returns with the transducer is no closing.
        if (turned_s && !(*turned_s < hidden_at_s_)) {
            clamps_.begin(*turned_s, false);
        }
    } else if (set_open != false || is_surely_open() ||
               (before == DrainState::Closed && turned_s)) {
        end_clamp(turned_s.value_or(now_s));
    }
}

void DrainWatch::watch_isolation(double now_s, double level) {
    const PulseSize& pulse = icp_->pulse;
    const bool hidden = has_clipping(*icp_, now_s - 4, now_s);
    const bool probe = icp_->nth == 0 && context_->text(kEvdChannelSetting) == "no";
    const bool was_isolated = isolation_.isolated();
    isolation_.add(now_s, probe ? kNoValue : level,
                   hidden                                    ? kNoValue
                   : !icp_->pulsatile() || pulse.staircase() ? 0
                                                             : pulse.net);
    if (isolation_.isolated() && !was_isolated) {
        icp_->isolated.add(isolation_.since_s(), now_s);
        levels_.withdraw(isolation_.since_s(), now_s);
    } else if (was_isolated && !isolation_.isolated()) {
        report_isolation(now_s);
    }
}

void DrainWatch::report_isolation(double end_s) {
    context_->sink().on_finding({.time_s = isolation_.since_s(),
                                 .duration_s = end_s - isolation_.since_s(),
                                 .kind = event_kind::kDrainIsolated,
                                 .channel = icp_->channel});
}

void DrainWatch::note_level(double now_s, double level) {
    levels_.add(now_s, isolation_.isolated() ? kNoValue : level);
    if (!std::isnan(level)) {
        level_at_s_ = now_s;
        ++known_s_;
    }
    if (icp_->overruled.overlaps(now_s - kArtefactLagSeconds, now_s)) {
        clamps_.note_overruling(now_s);
    }
    if (!icp_->on_drain || !icp_->artefacts.overlaps(now_s - kArtefactLagSeconds, now_s)) {
        return;
    }
    for (const Marks::Span& mark : icp_->artefacts.within(now_s - kArtefactLagSeconds, now_s)) {
        if (mark.reason == Artefact::Clipping) {
            clamps_.note_clipping(now_s);
        } else if (spoils_level(mark.reason, Role::Icp, level)) {
            levels_.withdraw(std::floor(mark.from_s), std::ceil(mark.to_s));
        }
    }
}

DrainState DrainWatch::weigh() const {
    if (isolation_.isolated()) {
        return DrainState::Isolated;
    }
    if (!icp_->on_drain || is_blocked()) {
        return DrainState::Unknown;
    }
    if (pulse_.lost()) {
        return DrainState::Open;
    }
    // Where the pulse and the mean disagree, neither wins. But once a drain has shown a closing in
    // its pulse, a mean that is merely quiet casts no doubt on that pulse until it ebbs.
    const bool pinned = chamber_.state() == DrainState::Open;
    if (pulse_.is_full() && !(pinned && pulse_.has_ebbed())) {
        return chamber_.has_dropped() || (pinned && !pulse_.has_shown_closing())
                   ? DrainState::Unknown
                   : DrainState::Closed;
    }
    return is_shrunken() || (pinned && pulse_.rested_large(plan() == "open")) ? DrainState::Unknown
                                                                              : chamber_.state();
}

const std::string& DrainWatch::plan() const {
    return context_->text(kDrainPlanSetting);
}

DrainState DrainWatch::state(std::optional<bool> set_open) const {
    return DrainStatus{.looks = looks_, .set_open = set_open}.state();
}

bool DrainWatch::is_surely_open() const {
    return looks_ == DrainState::Open &&
           (pulse_.lost() || context_->vitals.drain_set_open != false);
}

void DrainWatch::mark(double now_s, const DrainWatch& judge) {
    const double from_s = now_s - kTickSeconds;
    const std::optional<bool> set_open = context_->vitals.drain_set_open;
    if (looks_ == DrainState::Isolated) {
        icp_->isolated.add(from_s, now_s);
        return;
    }
    if (&judge == this) {
        mark_loss(now_s);
    } else if (judge.loss_ == Loss::DrainOpen) {
        icp_->drain_open.add(from_s, now_s);
    }
    if (!icp_->on_drain) {
        return;
    }
    if (set_open.value_or(false)) {
        // A stale entry must not keep a high pressure out of the dose.
        (judge.is_held_high() ? icp_->drain_unknown : icp_->drain_open).add(from_s, now_s);
    }
    if (set_open.value_or(judge.looks_ == DrainState::Open) &&
        (is_means_only(*icp_) || pulse_.is_flat())) {
        icp_->drain_flat.add(now_s - OpenDrainDetector::kLagSeconds, now_s);
    }
    if (!set_open && judge.looks_ == DrainState::Unknown && known_s_ >= kFirstVerdictSeconds) {
        const double lag_s = known_s_ == kFirstVerdictSeconds ? known_s_ : kTickSeconds;
        icp_->drain_unknown.add(now_s - lag_s, now_s);
    }
}

void DrainWatch::mark_loss(double now_s) {
    const bool gone = pulse_.lost() || is_surely_open() || is_blocked();
    if (is_held_high()) {
        open_at_s_ = -ClampTracker::kClosingSeconds;
    } else if (context_->vitals.drain_set_open.value_or(gone)) {
        open_at_s_ = now_s;
    }
    // A closed drain without a pulse is a blocked catheter.
    const bool open = icp_->on_drain && now_s - open_at_s_ < ClampTracker::kClosingSeconds;
    const Loss loss = !gone ? Loss::None : open ? Loss::DrainOpen : Loss::PulseLost;
    const Loss before = std::exchange(loss_, loss);
    if (loss != Loss::None) {
        const double lag_s = before != Loss::None                       ? kTickSeconds
                             : open && known_s_ <= kFirstVerdictSeconds ? kFirstVerdictSeconds
                             : pulse_.lost() ? OpenDrainDetector::kLagSeconds
                                             : kBlockSeconds + kSettleSeconds;
        (open ? icp_->drain_open : icp_->pulse_lost).add(std::max(0.0, now_s - lag_s), now_s);
    }
    if (loss != before) {
        report_loss(now_s, before);
    }
}

void DrainWatch::report_loss(double now_s, Loss before) {
    Event finding{.time_s = now_s, .channel = icp_->channel};
    if (loss_ != Loss::None) {
        finding.kind = loss_ == Loss::DrainOpen ? kDrainFoundOpen : event_kind::kPulseLost;
        finding.text =
            is_shrunken() ? "the ICP pulse has shrunk" : "ICP rests at the chamber's level";
    } else {
        finding.kind = before == Loss::DrainOpen ? kDrainFoundClosed : event_kind::kPulseBack;
        finding.text = pulse_.is_full() || now_s - lost_at_s_ <= 1
                           ? "the ICP pulse is back"
                           : "ICP has left the chamber's level";
    }
    context_->sink().on_finding(finding);
}

void DrainWatch::hear_staff(std::optional<bool> set_open, double time_s) {
    if (state(set_open) == DrainState::Open) {
        end_clamp(time_s);
    } else if (set_open == false && takes_readings && looks_ != DrainState::Isolated &&
               state(context_->vitals.drain_set_open) != DrainState::Closed) {
        clamps_.begin(time_s, pulse_.lost());
    }
}

void DrainWatch::recall(const Reading& mean, double end_s) {
    // What staff have set hides what the waveform said, and is heard from their events.
    if (!icp_->on_drain || context_->vitals.drain_set_open || !mean.has_value() ||
        mean.status.has(Cause::PulseLost)) {
        return;
    }
    const DrainState stored = mean.status.has(Cause::DrainOpen)      ? DrainState::Open
                              : mean.status.has(Cause::DrainUnknown) ? DrainState::Unknown
                                                                     : DrainState::Closed;
    const DrainState before = std::exchange(looks_, stored);
    if (stored == before) {
        return;
    }
    has_been_open_ = has_been_open_ || stored == DrainState::Open;
    const bool closing = before == DrainState::Open && stored == DrainState::Closed;
    pulse_.recall(stored, closing);
    if (closing && takes_readings) {
        clamps_.begin(end_s - kBlockSeconds - OpenDrainDetector::kClosingLagSeconds, false);
    } else {
        (void)clamps_.end(end_s);
    }
}

void DrainWatch::finish(double end_s) {
    if (isolation_.isolated()) {
        report_isolation(end_s);
    }
    end_clamp(std::min(end_s, level_at_s_));
}

std::optional<ClampReading> DrainWatch::clamp_so_far(double now_s) {
    return clamps_.running() ? std::optional(clamps_.so_far(now_s)) : std::nullopt;
}

void DrainWatch::end_clamp(double time_s) {
    if (const std::optional<ClampReading> reading = clamps_.end(time_s)) {
        context_->sink().on_finding(clamp_finding(*reading, icp_->channel));
        context_->sink().on_figure(clamp_figure(*reading));
    }
}

}  // namespace monro::dsp
