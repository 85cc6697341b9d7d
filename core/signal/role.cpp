#include "core/signal/role.h"

#include "core/signal/text.h"

#include <array>

namespace monro {
namespace {

struct RoleTerms {
    Role role;
    std::string_view name;
    std::string_view label;
    std::string_view unit;
};

// In the order of the enumeration.
constexpr std::array<RoleTerms, 16> kRoleTerms{{
    {Role::None, "", "None", ""},
    {Role::Icp, "icp", "ICP", "mmHg"},
    {Role::Abp, "abp", "ABP", "mmHg"},
    {Role::Cbfv, "cbfv", "CBFV", "cm/s"},
    {Role::Ppg, "ppg", "PPG", ""},
    {Role::Ecg, "ecg", "ECG", ""},
    {Role::Cvp, "cvp", "CVP", "mmHg"},
    {Role::Cpp, "cpp", "CPP", "mmHg"},
    {Role::Resp, "resp", "Respiration", ""},
    {Role::Etco2, "etco2", "EtCO2", ""},
    {Role::Spo2, "spo2", "SpO2", "%"},
    {Role::HeartRate, "hr", "Heart rate", "1/min"},
    {Role::Temperature, "temperature", "Temperature", ""},
    {Role::Flow, "flow", "Flow", "mL/min"},
    {Role::PressureIn, "p_in", "Input pressure", "mmHg"},
    {Role::PressureOut, "p_out", "Output pressure", "mmHg"},
}};

const RoleTerms& terms_of(Role role) {
    return kRoleTerms.at(static_cast<std::size_t>(role));
}

}  // namespace

std::span<const Role> all_roles() {
    static const auto roles = [] {
        std::array<Role, kRoleTerms.size() - 1> list{};
        for (std::size_t i = 0; i < list.size(); ++i) {
            list[i] = kRoleTerms[i + 1].role;
        }
        return list;
    }();
    return roles;
}

std::string_view role_name(Role role) {
    return terms_of(role).name;
}

std::string_view role_label(Role role) {
    return terms_of(role).label;
}

std::string_view role_unit(Role role) {
    return terms_of(role).unit;
}

std::optional<Role> parse_role(std::string_view name) {
    const std::string wanted = to_lower(trim(name));
    if (wanted == "none") {
        return Role::None;
    }
    for (const Role role : all_roles()) {
        if (role_name(role) == wanted) {
            return role;
        }
    }
    return std::nullopt;
}

bool is_analysed(Role role) {
    return role == Role::Icp || role == Role::Abp || role == Role::Cbfv || role == Role::Ppg;
}

}  // namespace monro
