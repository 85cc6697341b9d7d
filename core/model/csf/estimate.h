#pragma once

#include "core/signal/results.h"

namespace monro::model {

/// Standard deviations in half of a 95% interval.
inline constexpr double kNormal95 = 1.96;

/// With its 95% interval. The value is NaN where the data do not determine it.
struct Estimate {
    double value = kNoValue;
    double low = kNoValue;
    double high = kNoValue;
};

}  // namespace monro::model
