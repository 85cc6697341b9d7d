#pragma once

#include "acquisition/source.h"

#include <memory>
#include <string>

namespace monro::acquisition {

/// `scenario` is a built-in name, a JSON file, or empty for the default patient.
/// `speed` is relative to real time; kMaxSpeed does not wait.
[[nodiscard]] std::unique_ptr<Source> open_simulator(const std::string& scenario, double speed);

}  // namespace monro::acquisition
