#include "acquisition/simulator/patient_response.h"

#include "core/model/csf/csf_system.h"

#include <algorithm>
#include <cmath>

namespace monro::acquisition {
namespace {

constexpr double kReferencePressure = 4;
constexpr double kUprightFallMmHg = 12;
constexpr double kPostureLagSeconds = 4;
constexpr double kDripChamberMmHg = 10;
constexpr double kDrainResistance = 6;

}  // namespace

PatientResponse::PatientResponse(double resting_icp)
    : resting_headroom_(std::max(4.0, resting_icp - kReferencePressure)),
      headroom_(resting_headroom_) {}

void PatientResponse::on_event(const Event& event) {
    if (!std::isfinite(event.value)) {
        return;
    }
    if (event.kind == event_kind::kHeadAngle) {
        final_posture_ = -kUprightFallMmHg * model::sin_degrees(event.value);
    } else if (event.kind == event_kind::kDrained) {
        to_drain_ml_ += event.value;
        drain_seconds_left_ = std::max({drain_seconds_left_, event.duration_s, 5.0});
    } else if (event.kind == event_kind::kInfusion) {
        infusion_ = event.value;
    }
}

double PatientResponse::advance(double seconds, double undisturbed, bool drain_open) {
    const double icp = undisturbed + posture_ + headroom_ - resting_headroom_;
    const double dripping =
        drain_open ? std::max(0.0, icp - kDripChamberMmHg) / kDrainResistance : 0;
    const double drained = to_drain_ml_ * seconds / std::max(seconds, drain_seconds_left_);
    to_drain_ml_ -= drained;
    drain_seconds_left_ -= seconds;
    const double inflow = infusion_ - dripping + (resting_headroom_ - headroom_) / kRout;
    headroom_ = std::clamp(headroom_ * std::exp(kElastance * (inflow * seconds / 60 - drained)),
                           0.5, 120.0);
    posture_ -= (final_posture_ - posture_) * std::expm1(-seconds / kPostureLagSeconds);
    return posture_ + (headroom_ - resting_headroom_);
}

}  // namespace monro::acquisition
