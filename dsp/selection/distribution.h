#pragma once

#include "core/signal/results.h"

#include <span>
#include <vector>

namespace monro::dsp {

/// Bin i runs from first_edge + i * width up to the next edge.
struct Histogram {
    double first_edge = 0;
    double width = 1;
    /// Of all values, those outside the bins included.
    std::vector<double> shares;
};

/// The moments and quantiles of any number of values, in one pass and bounded memory. Moments and
/// extremes are exact. For the rest, each value is rounded by at most 1 part in 30 000.
class Distribution {
public:
    /// Values that are not finite are ignored.
    void add(std::span<const float> values);

    [[nodiscard]] double count() const { return count_; }
    /// These are NaN without values.
    [[nodiscard]] double mean() const { return count_ > 0 ? mean_ : kNoValue; }
    [[nodiscard]] double min() const { return min_; }
    [[nodiscard]] double max() const { return max_; }
    /// Of a sample: divided by count - 1.
    [[nodiscard]] double standard_deviation() const;
    /// Interpolated between order statistics, as NumPy and R do by default.
    [[nodiscard]] double quantile(double share) const;
    /// At most about `most_bins` bins of a round width that cover `low` to `high`.
    [[nodiscard]] Histogram histogram(double low, double high, int most_bins) const;

private:
    /// Calls `visit` with each rounded value and its count, ascending, while it returns true.
    template <class Visit>
    void for_each_level(const Visit& visit) const;
    [[nodiscard]] double order_statistic(double rank) const;

    double count_ = 0;
    double mean_ = 0;
    double squares_ = 0;
    double min_ = kNoValue;
    double max_ = kNoValue;
    /// Counts by the leading bits of a float: its sign and exponent, then 14 bits of mantissa.
    std::vector<std::vector<double>> counts_ = std::vector<std::vector<double>>(512);
};

}  // namespace monro::dsp
