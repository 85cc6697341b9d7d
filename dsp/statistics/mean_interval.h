#pragma once

#include "core/signal/results.h"

#include <span>

namespace monro::dsp {

/// A mean with its 95% interval. What the values cannot give is NaN, as is an interval of no width.
struct MeanInterval {
    /// The independent units behind the interval.
    std::size_t count = 0;
    double mean = kNoValue;
    double low = kNoValue;
    double high = kNoValue;
    /// Divides by n - 1.
    double sd = kNoValue;
};

/// By Student's t, of values that are independent of each other. NaN is left out.
[[nodiscard]] MeanInterval mean_interval(std::span<const double> values);

/// Values that depend on each other, and not on those of another cluster.
struct ValueCluster {
    double count = 0;
    double sum = 0;
    double squares = 0;
};

/// The mean and deviation of all values. The interval is the jackknife's over the clusters, of
/// which none is empty, with Kish's effective number of them for the degrees of freedom.
[[nodiscard]] MeanInterval clustered_mean(std::span<const ValueCluster> clusters);

}  // namespace monro::dsp
