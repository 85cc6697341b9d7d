#include "dsp/overlay/known_causes.h"

#include "dsp/stage/stage.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace monro::dsp {
namespace {

constexpr int kCauseTicksPerBlock = 50;
static_assert(kCauseTicksPerBlock * kTickSeconds == kBlockSeconds);
constexpr double kShortestDrainageSeconds = 5;
// A bed takes some seconds to move.
constexpr double kBedLagSeconds = 3;
constexpr double kArrivedMmHg = 0.005;

}  // namespace

void KnownCauses::on_event(const Event& event) {
    if (!std::isfinite(event.value)) {
        return;
    }
    if (event.kind == event_kind::kHeadAngle) {
        const bool first = std::isnan(head_deg_);
        head_deg_ = std::clamp(event.value, -30.0, 90.0);
        const double venous =
            model::venous_pressure(model::kLyingVenousPressure, head_deg_, head_deg_);
        first_venous_ = first ? venous : first_venous_;
        final_shift_ = venous - first_venous_;
        block_.first_angle = block_.first_angle || first;
    } else if (event.kind == event_kind::kDrained) {
        const double seconds = std::max(kShortestDrainageSeconds, event.duration_s);
        drainages_.push_back({event.value / seconds, seconds});
    } else if (event.kind == event_kind::kInfusion) {
        infusion_ml_per_s_ = event.value / 60;
    }
}

void KnownCauses::tick() {
    double& added = block_.added_ml[2 * ticks_++ < kCauseTicksPerBlock ? 0 : 1];
    added += infusion_ml_per_s_ * kTickSeconds;
    for (Drainage& drainage : drainages_) {
        added -= drainage.ml_per_s * std::min(kTickSeconds, drainage.seconds_left);
        drainage.seconds_left -= kTickSeconds;
    }
    std::erase_if(drainages_, [](const Drainage& drainage) { return drainage.seconds_left <= 0; });

    const double to_go = final_shift_ - shift_;
    shift_ = std::abs(to_go) < kArrivedMmHg ? final_shift_
                                            : shift_ + to_go * (kTickSeconds / kBedLagSeconds);
    block_.venous_shift += shift_;
}

BlockCauses KnownCauses::take_block() {
    block_.venous_shift /= std::exchange(ticks_, 0);
    return std::exchange(block_, {});
}

double KnownCauses::elapsed_s() const {
    return ticks_ * kTickSeconds;
}

bool KnownCauses::block_complete() const {
    return ticks_ == kCauseTicksPerBlock;
}

}  // namespace monro::dsp
