#pragma once

#include "acquisition/protocols/common/protocol.h"
#include "core/signal/role.h"

#include <optional>

namespace monro::acquisition {

/// The factor from a reading's unit to its role's. Absent where the reading needs a calibration
/// first: unlike a file's column, a device's bare number is never taken to be in the role's unit.
[[nodiscard]] std::optional<double> factor_for_role(std::string_view unit, Role role);
/// The role that a signal's name and unit leave no doubt about; None otherwise.
[[nodiscard]] Role suggest_role(const SignalInfo& signal);

}  // namespace monro::acquisition
