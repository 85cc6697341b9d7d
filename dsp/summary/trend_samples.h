#pragma once

#include "dsp/statistics/mean_interval.h"
#include "dsp/summary/counted_trend.h"
#include "dsp/summary/summary_request.h"

// What one recording gives to a mean. Neighbouring blocks are much alike, so an interval rests on
// larger units: periods, events, or stretches of time.
namespace monro::dsp {

/// For one kind of period, one step of a response, or one bin.
struct SampleCell {
    double to = kNoValue;
    /// A value for each unit, and for an event its difference from the mean before the event.
    std::vector<double> levels;
    std::vector<double> changes;
    /// Takes the place of the levels' own.
    std::optional<MeanInterval> estimate;
    double valid_s = 0;
    Status caveats;
    /// Why a unit was left out, or the interval is withheld.
    std::string lack;
};

/// By where each begins.
using SampleCells = std::map<double, SampleCell>;

struct EventCount {
    std::size_t all = 0;
    /// Left out: another event reaches into the window before them, or too little of it is valid.
    std::size_t crowded = 0;
    std::size_t without_baseline = 0;
};

[[nodiscard]] SampleCells sample_periods(const CountedTrend& trend,
                                         std::span<const SummaryPeriod> periods,
                                         double least_valid);
/// An event's window ends where the next one begins. Adds to `count`. Throws Error for too many
/// steps.
[[nodiscard]] SampleCells sample_response(const CountedTrend& trend, std::span<const Event> events,
                                          const SummaryRequest& request, EventCount& count);
/// A bin holds its lower edge. Throws Error for too many.
[[nodiscard]] SampleCells sample_bins(const CountedTrend& trend, const CountedTrend& against,
                                      double width);

}  // namespace monro::dsp
