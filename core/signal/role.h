#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace monro {

/// What a channel measures. Stored by name, never by number.
enum class Role : std::uint8_t {
    None,
    Icp,
    Abp,
    Cbfv,
    Ppg,
    Ecg,
    Cvp,
    Cpp,
    Resp,
    Etco2,
    Spo2,
    HeartRate,
    Temperature,
    Flow,
    PressureIn,   ///< The reference pressure of a drain calibration.
    PressureOut,  ///< The pressure behind the drain's tubing.
};

/// Every role but None.
[[nodiscard]] std::span<const Role> all_roles();
/// As in files and on the command line: "icp", "p_in". Empty for None.
[[nodiscard]] std::string_view role_name(Role role);
/// As on screen: "ICP".
[[nodiscard]] std::string_view role_label(Role role);
/// The unit that analysis expects; empty where any will do.
[[nodiscard]] std::string_view role_unit(Role role);
/// The inverse of role_name, in any letter case; "none" gives None.
[[nodiscard]] std::optional<Role> parse_role(std::string_view name);
/// ICP, ABP, CBFV and PPG: the roles that the pipeline analyses.
[[nodiscard]] bool is_analysed(Role role);

}  // namespace monro
