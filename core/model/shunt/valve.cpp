#include "core/model/shunt/valve.h"

#include "core/model/csf/csf_system.h"
#include "core/signal/error.h"
#include "core/signal/text.h"

#include <algorithm>

namespace monro::model {
namespace {

void require_csf_model(const Scenario& scenario) {
    if (scenario.model != &csf_model()) {
        throw Error("a shunt needs a scenario of the csf model, not of the " +
                    std::string(scenario.model->name()) + " model");
    }
}

}  // namespace

double Valve::flow(double across, double trunk_deg) const {
    constexpr double rated_flow = 5.0 / 60;
    const double crack =
        opening - resistance * rated_flow + gravitational * std::max(0.0, sin_degrees(trunk_deg));
    return std::max(0.0, across - crack) / resistance;
}

std::vector<NamedValve> builtin_valves() {
    return {{"differential", {}}, {"gravitational", {8.54, 16.98 - 8.54}}};
}

Valve checked_valve(const Valve& valve) {
    return valve_of(with_valve(standard_scenario(csf_model()), valve));
}

NamedValve parse_valve(const std::string& text) {
    for (const NamedValve& known : builtin_valves()) {
        if (known.name == text) {
            return known;
        }
    }
    Valve valve;
    std::string_view rest = text;
    for (double* field : {&valve.opening, &valve.gravitational, &valve.resistance}) {
        const std::size_t comma = rest.find(',');
        const auto value = parse_number(rest.substr(0, comma));
        if (!value) {
            break;
        }
        *field = *value;
        if (comma == std::string_view::npos) {
            return {text, checked_valve(valve)};
        }
        rest.remove_prefix(comma + 1);
    }
    throw Error("'" + text +
                "' is no valve; give differential, gravitational or "
                "OPENING[,GRAVITATIONAL[,RESISTANCE]]");
}

Valve valve_of(const Scenario& scenario) {
    require_csf_model(scenario);
    return {scenario.get("opening"), scenario.get("gravitational"),
            scenario.get("valve_resistance")};
}

Scenario with_valve(Scenario scenario, const Valve& valve) {
    require_csf_model(scenario);
    scenario.fix("shunt", 1);
    scenario.fix("opening", valve.opening);
    scenario.fix("gravitational", valve.gravitational);
    scenario.fix("valve_resistance", valve.resistance);
    return scenario;
}

}  // namespace monro::model
