#include "acquisition/link/drift_fit.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace monro::acquisition {
namespace {

constexpr double kFitWindowSeconds = 1200;
// Arrivals times seconds: with 50 ms of jitter, less than this says little about a crystal's drift.
constexpr double kHalfTrustEvidence = 80 * 80;
constexpr double kSureSeconds = 400;
// The stretches grow with the span, so that a fit stays cheap.
constexpr double kStretchesPerSpan = 100;
constexpr double kShortestStretchSeconds = 0.2;

}  // namespace

void DriftFit::add(double device_s, double arrival_s) {
    const Point point{device_s, arrival_s - device_s};
    const double offset_s = point.lead_s - slope_ * device_s;
    arrivals_ = empty() ? 1 : arrivals_ + 1;
    offset_s_ = empty() ? offset_s : std::min(offset_s_, offset_s);
    if (!empty() && device_s < stretch_end_s_) {
        if (offset_s < points_.back().lead_s - slope_ * points_.back().device_s) {
            points_.back() = point;
        }
        return;
    }
    while (!empty() && points_.front().device_s < device_s - kFitWindowSeconds) {
        points_.pop_front();
    }
    points_.push_back(point);
    stretch_end_s_ = device_s + std::max(kShortestStretchSeconds,
                                         (device_s - points_.front().device_s) / kStretchesPerSpan);
    refit();
}

void DriftFit::restart() {
    const bool established = !empty() && points_.back().device_s - points_.front().device_s > 60;
    earlier_slope_ = established ? slope_ : earlier_slope_;
    points_.clear();
}

void DriftFit::refit() {
    const auto slope_between = [](const Point& from, const Point& to) {
        return (to.lead_s - from.lead_s) / (to.device_s - from.device_s);
    };
    std::vector<Point> hull;
    for (const Point& point : points_) {
        while (hull.size() >= 2 && slope_between(hull[hull.size() - 2], hull.back()) >=
                                       slope_between(hull.back(), point)) {
            hull.pop_back();
        }
        hull.push_back(point);
    }
    const double span_s = points_.back().device_s - points_.front().device_s;
    if (span_s >= 2) {
        // The edge under the middle of the span lies closest to all the points.
        const auto right = std::ranges::upper_bound(hull, points_.front().device_s + span_s / 2, {},
                                                    &Point::device_s);
        const double slope = slope_between(*(right - 1), *right);
        const bool evident =
            span_s > kSureSeconds ||
            (span_s >= shortest_s_ && std::abs(slope - earlier_slope_) * span_s > jitter_s_);
        const double change = std::clamp(slope - earlier_slope_, -kCrystalDrift, kCrystalDrift);
        // The error of a slope falls with its span, and with the number of arrivals.
        const double trust = 1 / (1 + std::pow(kHalfTrustEvidence / (arrivals_ * span_s), 2));
        slope_ = evident ? std::clamp(slope, -kLargestDrift, kLargestDrift)
                         : earlier_slope_ + trust * change;
    }
    offset_s_ = std::numeric_limits<double>::infinity();
    for (const Point& point : hull) {
        offset_s_ = std::min(offset_s_, point.lead_s - slope_ * point.device_s);
    }
}

}  // namespace monro::acquisition
