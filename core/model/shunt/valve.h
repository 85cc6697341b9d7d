#pragma once

#include "core/model/scenario/scenario.h"

#include <string>
#include <vector>

namespace monro::model {

/// An ideal shunt valve. Units: mmHg, mL, minutes.
struct Valve {
    /// The pressure across it at 5 mL/h when lying.
    double opening = 7.17;
    /// What a gravitational unit adds to that when upright.
    double gravitational = 0;
    double resistance = 4;

    [[nodiscard]] double flow(double across, double trunk_deg) const;
};

struct NamedValve {
    std::string name;
    Valve valve;
};

/// The valves that Gehlen, Kurtcuoglu and Schmid Daners measured.
[[nodiscard]] std::vector<NamedValve> builtin_valves();
/// Returns it, or throws Error, naming what is impossible.
[[nodiscard]] Valve checked_valve(const Valve& valve);
/// A built-in name, or OPENING[,GRAVITATIONAL[,RESISTANCE]]. Throws Error.
[[nodiscard]] NamedValve parse_valve(const std::string& text);

/// The valve of a scenario of the CSF model. Both throw Error for another model.
[[nodiscard]] Valve valve_of(const Scenario& scenario);
/// The scenario with this valve, open, from start to end. Throws Error for an impossible valve.
[[nodiscard]] Scenario with_valve(Scenario scenario, const Valve& valve);

}  // namespace monro::model
