#include "core/model/csf/what_if.h"

#include "core/model/csf/csf_system.h"
#include "core/model/scenario/stiff_solver.h"
#include "core/signal/error.h"

#include <algorithm>

namespace monro::model {
namespace {

constexpr int kForecastMinutes = 30;
constexpr int kPointsPerMinute = 6;

double venous_at(double head_deg) {
    return venous_pressure(kLyingVenousPressure, head_deg, head_deg);
}

double valve_flow(const std::optional<Valve>& valve, double icp, double head_deg) {
    const double peritoneal = std::lerp(kLyingPeritonealPressure, kSittingPeritonealPressure,
                                        std::max(0.0, sin_degrees(head_deg)));
    return valve ? valve->flow(icp + shunt_column(head_deg, head_deg) - peritoneal, head_deg) : 0;
}

/// With the values of the patient's estimates; the first point is the present.
std::vector<double> icp_course(const RestingPatient& patient, const Intervention& change) {
    // The model's working point is placed so that its curve has the patient's slope, and its
    // formation is whatever keeps it there.
    const double headroom = patient.stiffness.value / patient.elastance;
    CsfSystem system{.rout = patient.rout.value, .elastance = patient.elastance};
    const double resting =
        std::clamp(patient.icp.value - venous_at(patient.head_deg), 0.2 * headroom, 0.8 * headroom);
    system.p0 = headroom - resting;
    system.formation =
        system.absorption(resting) + valve_flow(patient.valve, patient.icp.value, patient.head_deg);
    const double offset =
        patient.icp.value - resting +
        patient.posture_gain.value * (venous_at(change.head_deg) - venous_at(patient.head_deg));
    const auto icp = [&](std::span<const double> state) {
        return offset + system.fluid_pressure({state[0], state[1]});
    };

    double drainage = 0;
    const CsfVolumes start = system.volumes_at(resting);
    StiffSolver solver{
        .rates =
            [&](double /*minutes*/, std::span<const double> state, std::span<double> rates) {
                const double outflow =
                    drainage + valve_flow(change.valve, icp(state), change.head_deg);
                const CsfVolumes per_minute = system.rates({state[0], state[1]}, -outflow, 0);
                rates[0] = per_minute.fluid;
                rates[1] = per_minute.brain;
            },
        .state = {start.fluid, start.brain},
        .tolerance = 1e-5};
    std::vector<double> course{patient.icp.value};
    for (int point = 1; point <= kForecastMinutes * kPointsPerMinute; ++point) {
        drainage = point <= kPointsPerMinute ? change.drained_ml : 0;
        const double until = static_cast<double>(point) / kPointsPerMinute;
        while (solver.time < until) {
            if (!solver.step_towards(until)) {
                throw Error("the model cannot follow so large a change");
            }
        }
        course.push_back(icp(solver.state));
    }
    return course;
}

}  // namespace

WhatIf forecast_what_if(const RestingPatient& patient, const Intervention& change) {
    WhatIf forecast{.icp = icp_course(patient, change)};
    forecast.low = forecast.high = forecast.icp;
    for (unsigned corner = 0; corner < 8; ++corner) {
        RestingPatient other = patient;
        unsigned ends = corner;
        for (Estimate* estimate : {&other.stiffness, &other.rout, &other.posture_gain}) {
            estimate->value = (ends & 1U) != 0 ? estimate->high : estimate->low;
            ends >>= 1U;
        }
        other.elastance *= other.stiffness.value / patient.stiffness.value;
        const std::vector<double> course = icp_course(other, change);
        for (std::size_t i = 0; i < course.size(); ++i) {
            forecast.low[i] = std::min(forecast.low[i], course[i]);
            forecast.high[i] = std::max(forecast.high[i], course[i]);
        }
    }
    for (std::size_t i = 0; i < forecast.icp.size(); ++i) {
        const double icp = forecast.icp[i];
        forecast.minutes.push_back(static_cast<double>(i) / kPointsPerMinute);
        forecast.low[i] =
            icp - std::hypot(icp - forecast.low[i], patient.icp.value - patient.icp.low);
        forecast.high[i] =
            icp + std::hypot(forecast.high[i] - icp, patient.icp.high - patient.icp.value);
    }
    return forecast;
}

}  // namespace monro::model
