#pragma once

#include "core/signal/series.h"
#include "dsp/evd/identify/modes.h"

#include <optional>
#include <string>

// Finds a drain's transfer function from a bench test. Bad input throws Error with the remedy.
namespace monro::dsp {

struct Identification {
    /// Lowest first.
    std::vector<DrainMode> modes;
    /// From the logarithmic decrement, where a step rang for two cycles.
    std::optional<DrainMode> classical;
    /// 100 (1 - |y - model| / |y - mean y|) on the half of the test that was not fitted.
    double fit_percent = 0;
    int repeats = 0;
    std::vector<std::string> warnings;
};

/// From one or more sudden steps of pressure. `input` may be empty; `poles` 0 chooses the order.
[[nodiscard]] Identification identify_from_steps(const Series& output, const Series& input,
                                                 int poles);
/// From a sweep, or any other pair of simultaneous pressures at one rate.
[[nodiscard]] Identification identify_from_pair(const Series& output, const Series& input,
                                                int poles);

/// Warns of a poor fit. Refuses modes that do not ring.
void judge(Identification& found);
/// The profile that holds the result. `date` is such as "2026-01-31".
[[nodiscard]] std::string profile_json(const Identification& found, const std::string& name,
                                       const std::string& method, const std::string& date);

}  // namespace monro::dsp
