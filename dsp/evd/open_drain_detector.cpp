#include "dsp/evd/open_drain_detector.h"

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
constexpr double kOpeningRatio = 0.45;
// The RMS size of a pulse of about 0.25 mmHg from peak to peak, below any living patient's.
constexpr double kNoPulseMmhg = 0.07;

/// NaN unless most of the span is there.
double median_back(const std::deque<double>& sizes, std::size_t from, std::size_t to) {
    std::array<double, kPastTo> valid{};
    std::size_t count = 0;
    for (std::size_t i = from; i < std::min(to, sizes.size()); ++i) {
        if (!std::isnan(sizes[i])) {
            valid[count++] = sizes[i];
        }
    }
    if (count < 5) {
        return std::numeric_limits<double>::quiet_NaN();
    }
    std::nth_element(valid.data(), valid.data() + count / 2, valid.data() + count);
    return valid[count / 2];
}

}  // namespace

void OpenDrainDetector::add(double icp_pulse, double abp_pulse) {
    icp_.push_front(icp_pulse);
    abp_.push_front(abp_pulse);
    icp_.resize(std::min(icp_.size(), kPastTo));
    abp_.resize(icp_.size());
    const double recent = median_back(icp_, 0, kRecent);
    if (std::isnan(recent)) {
        return;
    }
    if (open_ ? has_closed(recent) : has_opened(recent)) {
        open_ = !open_;
        // What came before this change must not be taken for the state before the next.
        const double before = median_back(icp_, kPastFrom, kPastTo);
        closed_size_ =
            open_ && before > recent / kOpeningRatio ? std::optional(before) : closed_size_;
        icp_.resize(std::min(icp_.size(), kRecent));
        std::ranges::fill(icp_, recent);
    } else if (!open_ && !closed_size_ && recent > kNoPulseMmhg) {
        closed_size_ = recent;
    }
}

void OpenDrainDetector::forget_icp(int seconds_back) {
    if (seconds_back < std::ssize(icp_)) {
        icp_[static_cast<std::size_t>(seconds_back)] = std::numeric_limits<double>::quiet_NaN();
    }
}

bool OpenDrainDetector::has_opened(double recent) const {
    if (known_drain_ && !closed_size_ && recent < kNoPulseMmhg) {
        return true;
    }
    // The long past guards against a burst of coughing, and the near past against a slow decline.
    const double before = median_back(icp_, kPastFrom, kPastTo);
    if (!(recent < kOpeningRatio * before && before > kNoPulseMmhg) ||
        recent >= kOpeningRatio * median_back(icp_, kPastFrom, kNearPastTo)) {
        return false;
    }
    const bool heart_weakened =
        median_back(abp_, 0, kRecent) < 0.6 * median_back(abp_, kPastFrom, kPastTo);
    return !heart_weakened;
}

bool OpenDrainDetector::has_closed(double recent) const {
    // Drainage lowers ICP and with it the pulse, which so may not come back to its old size.
    return recent > kNoPulseMmhg &&
           ((closed_size_ && recent > 0.6 * *closed_size_) ||
            recent > median_back(icp_, kPastFrom, kPastTo) / kOpeningRatio);
}

}  // namespace monro::dsp
