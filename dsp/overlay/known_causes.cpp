#include "dsp/overlay/known_causes.h"

#include <algorithm>
#include <cmath>

namespace monro::dsp {
namespace {

constexpr double kShortestDrainageSeconds = 5;
// Within this transmural pressure, steps of a tick are stable.
constexpr double kLargestPressure = 150;
constexpr double kSettledPressure = 0.005;

}  // namespace

void KnownCauses::on_event(const Event& event, double icp) {
    if (!std::isfinite(event.value)) {
        return;
    }
    if (event.kind == event_kind::kHeadAngle) {
        const double angle = std::clamp(event.value, -30.0, 90.0);
        const double venous = model::venous_pressure(model::kLyingVenousPressure, angle, angle);
        // The angle before the first entry is unknown, so that entry predicts no change.
        first_venous_pressure_ = first_venous_pressure_.value_or(venous);
        response_.posture = venous - *first_venous_pressure_;
    } else if (event.kind == event_kind::kDrained) {
        wake(icp);
        const double seconds = std::max(kShortestDrainageSeconds, event.duration_s);
        drainages_.push_back({event.value * 60 / seconds, seconds});
    } else if (event.kind == event_kind::kInfusion) {
        wake(icp);
        infusion_ = event.value;
    }
}

void KnownCauses::wake(double icp) {
    if (!at_rest_) {
        return;
    }
    at_rest_ = false;
    system_ = {};
    if (std::isfinite(icp)) {
        // A raised pressure is taken as a raised resistance, higher on the pressure-volume curve.
        const double venous =
            first_venous_pressure_.value_or(model::kLyingVenousPressure) + response_.posture;
        system_.rout = std::clamp((icp - venous) / system_.formation, system_.rout, 100.0);
    }
    volumes_ = system_.volumes_at(system_.resting_pressure());
}

void KnownCauses::step(double seconds) {
    if (at_rest_) {
        return;
    }
    double inflow = infusion_;
    for (Drainage& drainage : drainages_) {
        inflow -= drainage.ml_per_min * std::min(1.0, drainage.seconds_left / seconds);
        drainage.seconds_left -= seconds;
    }
    std::erase_if(drainages_, [](const Drainage& drainage) { return drainage.seconds_left <= 0; });

    const model::CsfVolumes rates = system_.rates(volumes_, inflow, 0);
    const model::CsfVolumes most = system_.volumes_at(kLargestPressure);
    volumes_.fluid =
        std::clamp(volumes_.fluid + rates.fluid * seconds / 60, -most.fluid, most.fluid);
    volumes_.brain =
        std::clamp(volumes_.brain + rates.brain * seconds / 60, -most.brain, most.brain);
    response_.volume = system_.fluid_pressure(volumes_) - system_.resting_pressure();
    if (infusion_ == 0 && drainages_.empty() && std::abs(response_.volume) < kSettledPressure &&
        std::abs(rates.brain) < kSettledPressure) {
        at_rest_ = true;
        response_.volume = 0;
    }
}

}  // namespace monro::dsp
