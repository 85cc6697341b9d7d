#pragma once

#include "core/signal/results.h"

#include <vector>

namespace monro::store {

/// Points to join with lines, in time order. NaN breaks the line.
struct Outline {
    std::vector<double> times_s;
    std::vector<double> values;
    /// Between the breaks, the points are pairs: the lowest and highest value of one column.
    bool dense = false;

    [[nodiscard]] bool has_values() const;
};

/// Reduces a signal to what `columns` pixels can show of a span, without losing a spike. Where
/// there are few samples to a column, the outline is the samples themselves.
class OutlineBuilder final : public SampleSink {
public:
    /// `rate_hz` is the signal's nominal rate; 0 for irregular samples.
    OutlineBuilder(double from_s, double to_s, int columns, double rate_hz);

    /// In time order.
    void on_samples(const SampleBlock& block) override;
    /// A period of which only the extremes are known, such as the block of a trend.
    void add_period(double from_s, double to_s, double low, double high);
    [[nodiscard]] Outline finish();

private:
    [[nodiscard]] double column_of(double time_s) const;
    void widen(double column, double low, double high);
    void add_point(double time_s, double value);
    void break_before(double start_s, double least_gap_s);

    double from_s_;
    double to_s_;
    double width_s_;
    /// Columns lie at multiples of their width, so that a wave keeps its shape as it is panned.
    double first_column_;
    double reached_s_ = kNoValue;
    std::vector<double> low_;
    std::vector<double> high_;
    Outline outline_;
};

}  // namespace monro::store
