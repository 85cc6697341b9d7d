#pragma once

#include "acquisition/source.h"

#include <memory>
#include <string>
#include <vector>

namespace monro::acquisition {

struct SimulatorScenario {
    std::string name;
    std::string description;
};

[[nodiscard]] std::vector<SimulatorScenario> simulator_scenarios();

/// `scenario` is one of simulator_scenarios(), a model's scenario (built in, or a JSON file), or
/// empty for the default patient. `speed` is relative to real time; kMaxSpeed does not wait.
/// A built-in patient sends its first `history_s` at once.
[[nodiscard]] std::unique_ptr<Source> open_simulator(const std::string& scenario, double speed,
                                                     double history_s = 0);

}  // namespace monro::acquisition
