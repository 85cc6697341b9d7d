#pragma once

#include <complex>
#include <span>
#include <vector>

namespace monro::dsp {

/// One second-order section of a drain. A product of them is stable and has gain 1 at 0 Hz.
struct DrainMode {
    double natural_hz = 0;
    double damping = 0;
};

[[nodiscard]] std::complex<double> frequency_response(std::span<const DrainMode> modes,
                                                      double frequency_hz);
/// The response to a unit step at `onset_s`.
[[nodiscard]] std::vector<double> step_response(std::span<const DrainMode> modes,
                                                std::span<const double> times_s, double onset_s);
/// Highest power first, ending in 1.
[[nodiscard]] std::vector<double> denominator_of(std::span<const DrainMode> modes);

}  // namespace monro::dsp
