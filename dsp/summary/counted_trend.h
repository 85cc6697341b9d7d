#pragma once

#include "core/store/trend_history.h"

namespace monro::dsp {

/// A dose that is summed as the recording goes on, so that its mean would say nothing.
[[nodiscard]] bool is_running_total(const Quantity& trend);
[[nodiscard]] bool is_formula_trend(std::string_view trend);
/// A level or a formula, whose values through an open drain are no part of the patient's mean.
[[nodiscard]] bool keeps_open_drain_apart(std::string_view trend);
/// What CountedTrend makes of a trend: NAME_mean, or NAME_per_h for a running total.
[[nodiscard]] Quantity averaged_quantity(const Quantity& trend);
/// The trends that CountedTrend reads for it.
[[nodiscard]] std::vector<std::string> trends_behind(const Quantity& trend);

/// The blocks of a trend as summaries count them: without values
/// through an open drain, and with a running total turned into its gain an hour.
class CountedTrend {
public:
    struct Mean {
        /// With the caveats of its blocks, or else their commonest reason.
        Reading reading;
        double valid_s = 0;
    };

    CountedTrend(const store::TrendHistory& history, const Quantity& trend, bool with_open_drain);

    /// Of the blocks whose middles lie in the span.
    [[nodiscard]] Mean mean(double from_s, double to_s) const;

    std::vector<double> ends_s;
    std::vector<double> values;
    std::vector<Status> statuses;
    /// The time that was left out for an open drain.
    double open_s = 0;

private:
    void turn_into_gains(const CountedTrend& summed, bool of_excess);
};

}  // namespace monro::dsp
