#pragma once

#include "core/signal/results.h"

#include <span>

namespace monro::model {

/// Pulse amplitude = intercept + slope * ICP.
struct AmplitudeLine {
    double slope = kNoValue;
    double intercept = kNoValue;
};

/// By least squares, leaving out pairs with a NaN. It is NaN unless ICP has varied, with a standard
/// deviation of 2 mmHg.
[[nodiscard]] AmplitudeLine fit_amplitude_line(std::span<const double> icp,
                                               std::span<const double> amplitude);

}  // namespace monro::model
