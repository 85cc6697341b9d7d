#pragma once

#include <complex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace monro::dsp {

/// A closed drain's transfer function, H(s) = b_0 / (b_n s^n + ... + b_0). Dividing by b_0 lets
/// static pressure through unchanged.
struct EvdProfile {
    std::string name;
    /// Highest power first. Stable, of order 1 to 12.
    std::vector<double> denominator;
    /// These describe the profile, and are empty or 0 where it does not say.
    std::string drain;
    std::string tubing;
    std::string date;
    std::string method;
    double fit_percent = 0;
    double usable_to_hz = 0;
    std::vector<std::string> warnings;
    /// Against the unit's limits, if its test had any.
    std::optional<bool> passed;

    /// 1 / H at a frequency.
    [[nodiscard]] std::complex<double> inverse_response(double frequency_hz) const;
};

/// Throws Error for a profile that is malformed, unstable or of a newer version.
[[nodiscard]] EvdProfile parse_profile(std::string_view json);

}  // namespace monro::dsp
