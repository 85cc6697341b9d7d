#pragma once

#include "core/signal/results.h"

#include <span>
#include <vector>

namespace monro::dsp {

/// Pairs of values with their least-squares line. The fit is NaN for under three pairs, or where
/// either side is constant.
struct Scatter {
    std::vector<double> x;
    std::vector<double> y;
    /// Pearson's.
    double correlation = kNoValue;
    double slope = kNoValue;
    double intercept = kNoValue;
};

/// Of the positions at which both have a value.
[[nodiscard]] Scatter scatter_of(std::span<const double> x, std::span<const double> y);

}  // namespace monro::dsp
