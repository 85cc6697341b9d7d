#include "dsp/evd/drain/pulse_loss_watch.h"

#include "dsp/quality/pulse_size.h"
#include "dsp/stage/extent.h"

#include <algorithm>
#include <array>
#include <utility>

namespace monro::dsp {
namespace {

// On a probe, a smaller pulse that is plain to see for this long is the patient's own.
constexpr int kNewPulseSeconds = 300;
constexpr double kPlainPulseMmhg = 0.12;
constexpr double kSmallPulseMmhg = OpenDrainDetector::kSmallPulseMmhg;
// A small pulse that stays rounded for this long has come through an open drain.
constexpr int kRoundedSeconds = 10;

/// The column in an open drain smooths the pulse into a sine, which rises no faster than it falls
/// and bends little. A heart's own pulse has an upstroke, however small it is.
bool is_rounded(const Signal& icp, double now_s) {
    constexpr double step_s = 0.04;
    constexpr auto count = static_cast<std::size_t>(kPulseWindowSeconds / step_s);
    std::array<double, count> means{};
    for (std::size_t i = 0; i < count; ++i) {
        const double from_s = now_s - kPulseWindowSeconds + static_cast<double>(i) * step_s;
        means[i] = mean_if_half_valid(icp.raw.between(from_s, from_s + step_s));
    }
    double rise = 0;
    double fall = 0;
    double bends = 0;
    for (std::size_t i = 2; i + 2 < count; ++i) {
        rise = std::fmax(rise, means[i + 1] - means[i - 1]);
        fall = std::fmax(fall, means[i - 1] - means[i + 1]);
        bends += std::pow(means[i - 2] - 2 * means[i] + means[i + 2], 2);
    }
    return rise < 1.3 * fall && std::sqrt(bends / (count - 4)) < 0.8 * icp.pulse.gross;
}

/// A cough or a strain swings much further than the pulse that it seems to have.
bool is_straining(const Signal& icp, double now_s) {
    const SampleExtent extent = extent_of(icp.raw.between(now_s - kPulseWindowSeconds, now_s));
    return extent.max - extent.min > std::fmax(10.0, 12 * icp.pulse.gross);
}

}  // namespace

PulseLossWatch::PulseLossWatch(Context& context, const Signal& icp)
    : context_(&context), icp_(&icp), on_drain_(icp.on_drain), detector_(icp.on_drain) {}

void PulseLossWatch::recall(DrainState state, bool closing) {
    on_drain_ = icp_->on_drain;
    detector_ = OpenDrainDetector(on_drain_);
    if (icp_->pulsatile() && state == DrainState::Open) {
        detector_.assume_open();
    } else if (icp_->pulsatile() && state == DrainState::Closed) {
        detector_.assume_closed(closing);
    }
}

void PulseLossWatch::follow_rest(bool rests) {
    const double size = detector_.steady_size();
    largest_mmhg_ = std::exchange(rested_, rests) && !rests ? size : std::fmax(largest_mmhg_, size);
    if (rests && !std::isnan(size)) {
        resting_mmhg_ =
            std::isnan(resting_mmhg_) ? size : std::lerp(resting_mmhg_, size, 1.0 / 600);
    } else if (size > 1.5 * resting_mmhg_) {
        resting_mmhg_ = kNoValue;
    }
}

bool PulseLossWatch::rested_large(bool meant_open) const {
    return resting_mmhg_ >= (meant_open ? kSmallPulseMmhg : kPlainPulseMmhg);
}

bool PulseLossWatch::stays_small() const {
    return !is_full() && resting_mmhg_ < kSmallPulseMmhg;
}

void PulseLossWatch::judge_remains(double now_s) {
    const PulseSize& pulse = icp_->pulse;
    // Once lost, it must come back clearly.
    const bool gone = pulse.net < (faded_s_ >= kFadedSeconds ? 2 : 1) * pulse.floor;
    const bool unexplained =
        gone &&
        ((pulse.has_pulsed() && other_pulses(*context_, *icp_, now_s) != OtherPulses::Lost) ||
         is_still(*icp_, now_s));
    faded_s_ = unexplained ? std::min(faded_s_ + 1, kFadedSeconds) : 0;
    flat_s_ = std::clamp(flat_s_ + (pulse.net < pulse.floor ? 1 : -1), 0, 2 * kFlatSeconds);
    const bool rounded = on_drain_ && !detector_.open() && !detector_.is_certain() &&
                         pulse.gross < kSmallPulseMmhg && is_rounded(*icp_, now_s);
    rounded_s_ = std::max(0, rounded_s_ + (rounded ? 1 : -1));
    if (rounded_s_ >= kRoundedSeconds) {
        detector_.assume_open();
        rounded_s_ = 0;
    }
}

std::optional<double> PulseLossWatch::update(double now_s, bool shut_off) {
    if (!icp_->pulsatile()) {
        return std::nullopt;
    }
    // Only a known drain may be open before its full pulse has been seen.
    const bool mistaken = std::exchange(on_drain_, icp_->on_drain) != icp_->on_drain &&
                          (!detector_.is_certain() || detector_.is_assumed_open());
    // What was recalled of numerics at the rate of a wave did not come from a pulse.
    if (mistaken || (now_s <= 2 * kPulseWindowSeconds && icp_->pulse.is_numerics())) {
        detector_ = OpenDrainDetector(on_drain_);
    }
    // Artefacts are marked after this stage, up to a few seconds late.
    for (int back = 0; back < 3; ++back) {
        if (pulse_is_spoilt(*icp_, now_s - 1 - back)) {
            detector_.forget_icp(back);
        }
    }
    const PulseSize& pulse = icp_->pulse;
    const bool hidden = shut_off || pulse.is_numerics() || pulse_is_spoilt(*icp_, now_s) ||
                        (on_drain_ && is_straining(*icp_, now_s));
    const double size = hidden ? kNoValue : pulse.gross;
    const Signal* const abp = context_->find(Role::Abp);
    const bool was_lost = lost();
    const bool had_shown_closing = has_shown_closing();
    detector_.add(size,
                  abp == nullptr || pulse_is_spoilt(*abp, now_s) ? kNoValue : abp->pulse.gross);
    if (!std::isnan(size)) {
        judge_remains(now_s);
    }
    const bool plain = detector_.open() && !on_drain_ && pulse.net > kPlainPulseMmhg;
    plain_s_ = std::max(0, plain_s_ + (plain ? 1 : -1));
    if (plain_s_ >= kNewPulseSeconds) {
        detector_ = OpenDrainDetector(on_drain_);
        faded_s_ = plain_s_ = 0;
    }
    if (lost() == was_lost && has_shown_closing() == had_shown_closing) {
        return std::nullopt;
    }
    return now_s - (!lost()            ? OpenDrainDetector::kClosingLagSeconds
                    : detector_.open() ? OpenDrainDetector::kOpeningLagSeconds
                                       : kFadedSeconds);
}

}  // namespace monro::dsp
