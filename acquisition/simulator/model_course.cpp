#include "acquisition/simulator/model_course.h"

#include <algorithm>

namespace monro::acquisition {
namespace {

// The patient draws its own pulses.
model::Scenario without_beats(model::Scenario scenario) {
    for (const model::ParameterSpec& spec : scenario.model->parameters()) {
        if (spec.name == "pulse_volume" || spec.name == "pulsatile") {
            scenario.fix(spec.name, 0);
        }
    }
    return scenario;
}

}  // namespace

ModelCourse::ModelCourse(model::Scenario scenario)
    : simulation_(without_beats(std::move(scenario))),
      resting_(
          model::Simulation(model::standard_scenario(*simulation_.scenario().model)).observe()) {}

void ModelCourse::apply(double time_s, PatientLevels& levels) {
    const model::Scenario& scenario = simulation_.scenario();
    // A model that has ended keeps its last state, and outcome() says so.
    static_cast<void>(simulation_.advance_to(std::min(time_s, scenario.duration_s)));
    const std::vector<double> values = simulation_.observe();
    const auto take = [&](std::string_view name, double& level, bool as_share) {
        if (const auto index = scenario.model->find_variable(name)) {
            level = as_share ? std::max(0.0, values[*index] / resting_[*index]) : values[*index];
        }
    };
    take("icp", levels.icp_mmhg, false);
    take("abp", levels.abp_mmhg, false);
    take("cerebral_flow", levels.cerebral_flow, true);
    take("cardiac_output", levels.cardiac_output, true);
}

std::vector<Event> ModelCourse::events() const {
    const model::Scenario& scenario = simulation_.scenario();
    const std::vector<model::ParameterSpec> specs = scenario.model->parameters();
    std::vector<Event> events;
    const auto enter = [&](double time_s, std::size_t parameter, double value) {
        if (specs[parameter].name == "head_deg") {
            events.push_back({.time_s = time_s, .kind = event_kind::kHeadAngle, .value = value});
        } else if (specs[parameter].name == "infusion" && (time_s > 0 || value != 0)) {
            events.push_back({.time_s = time_s, .kind = event_kind::kInfusion, .value = value});
        }
    };
    for (std::size_t parameter = 0; parameter < specs.size(); ++parameter) {
        enter(0, parameter, scenario.parameters[parameter]);
    }
    for (const model::Change& change : scenario.changes) {
        if (change.time_s < scenario.duration_s) {
            enter(change.time_s, change.parameter, change.value);
        }
    }
    return events;
}

}  // namespace monro::acquisition
