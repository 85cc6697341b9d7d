#include "dsp/evd/open_drain_detector.h"

#include "core/signal/statistics.h"
#include "dsp/quality/pulse_size.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace monro::dsp {
namespace {

// In seconds back from now: the present, a pause for the change itself, and the past.
constexpr std::size_t kRecent = 7;
constexpr std::size_t kPastFrom = 9;
constexpr std::size_t kNearPastTo = 17;
constexpr std::size_t kPastTo = 49;
// A closing must show in most of this span, which a bout of coughing does not.
constexpr std::size_t kClosing = 15;
constexpr std::size_t kClosedKept = 129;
constexpr double kOpeningRatio = 0.45;
// The RMS size of a pulse that is large for an open drain, about 3 mmHg from peak to peak.
constexpr double kLargePulseMmhg = 1;
constexpr double kLargePulseRatio = 0.25;
// With nothing to compare it with, a pulse of this size is taken for a closed drain's.
constexpr double kFullPulseMmhg = 0.7;
// A trace that is flat for longer than this is the open drain's own.
constexpr int kLongestTurnSeconds = 110;
constexpr double kFlatMmhg = 1.5 * kNoPulseMmhg;

/// The `share` quantile of a span; NaN unless 5 of its sizes are there.
double quantile_back(const std::deque<double>& sizes, std::size_t from, std::size_t to,
                     double share = 0.5) {
    std::array<double, kClosedKept> valid;
    const auto back = [&](std::size_t seconds) {
        return sizes.begin() + static_cast<std::ptrdiff_t>(std::min(seconds, sizes.size()));
    };
    const std::span given(valid.begin(),
                          std::remove_copy_if(back(from), back(to), valid.begin(),
                                              [](double size) { return std::isnan(size); }));
    if (given.size() < 5) {
        return std::numeric_limits<double>::quiet_NaN();
    }
    return value_at_share(given, share);
}

void remember(std::deque<double>& sizes, double size, std::size_t most) {
    sizes.push_front(size);
    if (sizes.size() > most) {
        sizes.pop_back();
    }
}

}  // namespace

void OpenDrainDetector::add(double icp_pulse, double abp_pulse) {
    remember(icp_, icp_pulse, kPastTo);
    remember(abp_, abp_pulse, kPastTo);
    if (!open_ && !std::isnan(icp_pulse)) {
        remember(closed_, icp_pulse, kClosedKept);
    }
    const double recent = open_ ? steady_size() : quantile_back(icp_, 0, kRecent);
    if (std::isnan(recent)) {
        return;
    }
    flat_s_ = !open_                      ? 0
              : recent < kFlatMmhg        ? flat_s_ + 1
              : flat_s_ > 0 && was_flat() ? flat_s_
                                          : 0;
    if (open_) {
        if (has_closed(recent)) {
            follow_return(recent);
        }
    } else if (has_opened(recent)) {
        closed_size_is_sure_ = certain_;
        open_ = certain_ = true;
        closed_size_ = has_pulsed_ ? usual_size() : closed_size_;
        closed_.erase(closed_.begin(), closed_.begin() + static_cast<std::ptrdiff_t>(
                                                             std::min(kRecent, closed_.size())));
        // What came before this change must not be taken for the state before the next.
        std::ranges::fill(icp_, recent);
    } else if (!certain_) {
        const double steady = steady_size();
        if (known_drain_ && has_jumped(steady)) {
            closed_.clear();
            note_closing(steady);
        }
        certain_ = certain_ || steady >= kFullPulseMmhg;
    }
    has_pulsed_ = has_pulsed_ || recent > kNoPulseMmhg;
}

double OpenDrainDetector::steady_size() const {
    return quantile_back(icp_, 0, kClosing, 0.2);
}

/// A stopcock that is turned through "off" leaves no pulse for a moment. A small one after that may
/// be the open drain's.
void OpenDrainDetector::follow_return(double recent) {
    const bool doubtful = known_drain_ && has_pulsed_ && recent < kSmallPulseMmhg &&
                          flat_s_ <= kLongestTurnSeconds && was_flat();
    if (!doubtful || (closed_size_is_sure_ && recent > kLargePulseRatio * closed_size_)) {
        note_closing(recent);
    } else if (!closed_size_is_sure_ && !std::isnan(closed_size_)) {
        *this = OpenDrainDetector(known_drain_);
    }
}

bool OpenDrainDetector::was_flat() const {
    return quantile_back(icp_, kPastFrom, kPastTo, 0.25) < kFlatMmhg;
}

void OpenDrainDetector::note_closing(double recent) {
    assume_closed(closing_shown_ || has_jumped(recent) || !std::isnan(closed_size_));
    // So that even the shortest closing has a size to open from.
    while (closed_.size() < kClosing) {
        closed_.push_front(recent);
    }
    std::ranges::fill(icp_, recent);
}

void OpenDrainDetector::assume_open() {
    open_ = true;
    closed_.clear();
}

void OpenDrainDetector::assume_closed(bool closing_shown) {
    open_ = false;
    certain_ = true;
    closing_shown_ = closing_shown;
}

void OpenDrainDetector::forget_icp(int seconds_back) {
    if (seconds_back < std::ssize(icp_)) {
        icp_[static_cast<std::size_t>(seconds_back)] = std::numeric_limits<double>::quiet_NaN();
    }
}

/// The lower quartile, which coughing and handling do not inflate.
double OpenDrainDetector::usual_size() const {
    return quantile_back(closed_, kPastFrom, kClosedKept, 0.25);
}

bool OpenDrainDetector::has_opened(double recent) const {
    if (!has_pulsed_) {
        return known_drain_ && recent < kNoPulseMmhg;
    }
    // A recording often starts while the line is handled, which is mostly less steady than a pulse.
    // Without a drain, that is likelier than a loss in the first seconds.
    if (closed_.size() < kPastTo - kPastFrom && !closing_shown_ &&
        (!known_drain_ || usual_size() < 0.6 * quantile_back(closed_, kPastFrom, kPastTo, 0.75))) {
        return false;
    }
    const double ratio = recent > kLargePulseMmhg ? kLargePulseRatio : kOpeningRatio;
    const bool gradual = recent >= ratio * quantile_back(icp_, kPastFrom, kNearPastTo);
    if (gradual || !(recent < ratio * usual_size())) {
        return false;
    }
    const bool heart_weakened =
        quantile_back(abp_, 0, kRecent) < 0.6 * quantile_back(abp_, kPastFrom, kPastTo);
    return !heart_weakened;
}

bool OpenDrainDetector::has_jumped(double recent) const {
    return recent > kNoPulseMmhg &&
           recent > quantile_back(icp_, kPastFrom, kPastTo) / kOpeningRatio;
}

bool OpenDrainDetector::has_closed(double recent) const {
    // Drainage lowers ICP and with it the pulse, which so may not come back to its old size.
    const bool large = std::isnan(closed_size_)
                           ? recent >= kFullPulseMmhg
                           : recent > kLargePulseMmhg && recent >= kLargePulseRatio * closed_size_;
    return recent > kNoPulseMmhg && (recent > 0.6 * closed_size_ || has_jumped(recent) || large);
}

}  // namespace monro::dsp
