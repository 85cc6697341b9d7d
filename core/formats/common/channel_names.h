#pragma once

#include "core/signal/role.h"

#include <optional>
#include <string>
#include <string_view>

namespace monro::formats {

struct NameAndUnit {
    std::string name;
    std::string unit;
};

/// Splits "icp[mmHg]", "ICP (mmHg)" and "icp_mmHg". Without a unit, the name is the whole heading.
[[nodiscard]] NameAndUnit split_heading(std::string_view heading);
/// Whether a word is a unit that recordings commonly use.
[[nodiscard]] bool is_known_unit(std::string_view word);
/// The role that a channel's name, or failing that its unit, suggests.
[[nodiscard]] Role recognise_role(std::string_view name, std::string_view unit);
/// The factor from `unit` to role_unit(role); absent if `unit` measures something else.
[[nodiscard]] std::optional<double> factor_to_role_unit(std::string_view unit, Role role);
/// The seconds in a unit of time such as "ms".
[[nodiscard]] std::optional<double> seconds_in(std::string_view unit);

}  // namespace monro::formats
