#include "dsp/summary/trend_samples.h"

#include "core/signal/error.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::dsp {
namespace {

constexpr std::size_t kMostSampleCells = 10000;
// A stretch lasts twice the lag at which the correlation has fallen to this.
constexpr double kFadedCorrelation = 0.2;
constexpr std::size_t kMostStretches = 30;
constexpr std::size_t kFewestStretches = 6;
constexpr std::size_t kShortestStretchBlocks = 6;

bool is_valid_enough(const CountedTrend::Mean& mean, double length_s, double least_valid) {
    return mean.reading.has_value() && mean.valid_s >= least_valid * length_s - 1e-6;
}

/// Returns whether it counts.
bool add_unit(SampleCell& cell, const CountedTrend::Mean& mean, double length_s,
              double least_valid) {
    if (!is_valid_enough(mean, length_s, least_valid)) {
        cell.lack = mean.reading.has_value() ? "too little valid time" : mean.reading.note;
        return false;
    }
    cell.levels.push_back(mean.reading.value);
    cell.valid_s += mean.valid_s;
    cell.caveats |= mean.reading.status;
    return true;
}

/// From the event outwards, so that no step holds it.
SampleCells response_steps(const SummaryRequest& request) {
    const double window_s = request.window_s;
    const double step_s = request.step_s > 0
                              ? request.step_s
                              : kBlockSeconds * std::ceil(window_s / 30 / kBlockSeconds);
    if (2 * window_s / step_s > kMostSampleCells) {
        throw Error(
            fmt::format("that would be over {} steps; choose longer ones", kMostSampleCells));
    }
    SampleCells cells;
    for (double step = 0; step * step_s < window_s - 1e-6; ++step) {
        const double far_s = std::min((step + 1) * step_s, window_s);
        cells[step * step_s].to = far_s;
        cells[-far_s].to = 0 - step * step_s;
    }
    return cells;
}

/// In blocks, for values with a mean of 0.
std::size_t stretch_length(std::span<const double> values) {
    const auto covariance = [values](std::size_t lag) {
        double sum = 0;
        for (std::size_t i = lag; i < values.size(); ++i) {
            sum += values[i] * values[i - lag];
        }
        return sum / static_cast<double>(values.size() - lag);
    };
    const double faded = kFadedCorrelation * covariance(0);
    std::size_t lag = 1;
    while (lag < values.size() && covariance(lag) > faded) {
        lag += std::max<std::size_t>(1, lag / 4);
    }
    return std::max(
        {2 * lag, (values.size() + kMostStretches - 1) / kMostStretches, kShortestStretchBlocks});
}

}  // namespace

SampleCells sample_periods(const CountedTrend& trend, std::span<const SummaryPeriod> periods,
                           double least_valid) {
    SampleCells cells;
    for (const SummaryPeriod& period : periods) {
        SampleCell& cell = cells[period.like_from_s];
        cell.to = period.like_to_s;
        add_unit(cell, trend.mean(period.from_s, period.to_s), period.to_s - period.from_s,
                 least_valid);
    }
    return cells;
}

SampleCells sample_response(const CountedTrend& trend, std::span<const Event> events,
                            const SummaryRequest& request, EventCount& count) {
    SampleCells cells = response_steps(request);
    double busy_until_s = -HUGE_VAL;
    for (std::size_t i = 0; i < events.size(); ++i) {
        const double at_s = events[i].time_s;
        const bool crowded = busy_until_s > at_s - request.window_s;
        // One event's response is no baseline for the next.
        busy_until_s =
            std::max(busy_until_s, at_s + std::max(events[i].duration_s, request.window_s));
        const CountedTrend::Mean baseline = trend.mean(at_s - request.window_s, at_s);
        ++count.all;
        if (crowded || !is_valid_enough(baseline, request.window_s, request.least_valid)) {
            ++(crowded ? count.crowded : count.without_baseline);
            continue;
        }
        const double next_s = i + 1 < events.size() ? events[i + 1].time_s : HUGE_VAL;
        for (auto& [from_s, cell] : cells) {
            if (at_s + from_s >= next_s) {
                cell.lack = "the next event has begun";
            } else if (add_unit(cell, trend.mean(at_s + from_s, std::min(at_s + cell.to, next_s)),
                                cell.to - from_s, request.least_valid)) {
                cell.changes.push_back(cell.levels.back() - baseline.reading.value);
                cell.caveats |= baseline.reading.status.inherited();
            }
        }
    }
    return cells;
}

SampleCells sample_bins(const CountedTrend& trend, const CountedTrend& against, double width) {
    struct Bin {
        ValueCluster all;
        Status caveats;
        std::map<std::size_t, ValueCluster> stretches;
    };
    std::map<double, Bin> bins;
    std::vector<Bin*> places;
    std::vector<double> values;
    for (std::size_t i = 0; i < std::min(trend.values.size(), against.values.size()); ++i) {
        if (!std::isfinite(trend.values[i] + against.values[i])) {
            continue;
        }
        // 0.3 / 0.1 is just under 3.
        Bin& bin = bins[std::floor(against.values[i] / width + 1e-9)];
        if (bins.size() > kMostSampleCells) {
            throw Error(
                fmt::format("that would be over {} bins; choose wider ones", kMostSampleCells));
        }
        ++bin.all.count;
        bin.all.sum += trend.values[i];
        bin.caveats |= trend.statuses[i] | against.statuses[i].inherited();
        places.push_back(&bin);
        values.push_back(trend.values[i]);
    }
    // About their bin's mean, so that neither the curve nor a large level passes for a slow drift.
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] -= places[i]->all.sum / places[i]->all.count;
    }
    const std::size_t length = stretch_length(values);
    for (std::size_t i = 0; i < values.size(); ++i) {
        ValueCluster& stretch = places[i]->stretches[i / length];
        stretch = {stretch.count + 1, stretch.sum + values[i],
                   stretch.squares + values[i] * values[i]};
    }
    const bool too_short = values.size() < kFewestStretches * length;
    SampleCells cells;
    for (const auto& [number, bin] : bins) {
        std::vector<ValueCluster> stretches;
        stretches.reserve(bin.stretches.size());
        for (const auto& [place, stretch] : bin.stretches) {
            stretches.push_back(stretch);
        }
        const double mean = bin.all.sum / bin.all.count;
        const MeanInterval off = clustered_mean(stretches);
        const double half = too_short ? kNoValue : off.high - off.mean;
        SampleCell& cell = cells[number * width];
        cell = {.to = (number + 1) * width,
                .levels = {mean},
                .estimate = MeanInterval{off.count, mean, mean - half, mean + half, off.sd},
                .valid_s = bin.all.count * kBlockSeconds,
                .caveats = bin.caveats};
        if (too_short) {
            cell.lack = "no interval: the recording is too short for so slow a trend";
        } else if (std::isnan(half) && off.sd != 0) {
            cell.lack = "no interval: too few stretches of time";
        }
    }
    return cells;
}

}  // namespace monro::dsp
