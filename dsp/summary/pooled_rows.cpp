#include "core/formats/common/calendar.h"
#include "core/signal/text.h"
#include "dsp/summary/named_events.h"
#include "dsp/summary/table_makers.h"
#include "dsp/summary/trend_samples.h"

#include <fmt/format.h>

#include <algorithm>

namespace monro::dsp {
namespace {

// A recording that only passes through a bin must not weigh as much as one that stays there.
constexpr double kLeastSecondsInBin = 60;

std::string like_period_name(const PeriodRule& rule, double from_s, double to_s) {
    const auto of_day = [](double time_s) {
        const long minutes = std::lround(time_s / 60);
        return fmt::format("{:02}:{:02}", minutes / 60 % 24, minutes % 60);
    };
    switch (rule.kind) {
        case PeriodRule::Kind::Whole:
            return "whole";
        case PeriodRule::Kind::Length:
            return fmt::format("period {:.0f}", from_s / rule.length_s + 1);
        case PeriodRule::Kind::Day:
            return fmt::format("day {:.0f}", from_s / formats::kSecondsPerDay + 1);
        default:
            return of_day(from_s) + " to " + of_day(to_s);
    }
}

class PooledRows final : public TableMaker {
public:
    PooledRows(const SummarySource& source, const SummaryRequest& request, SummaryTable& table)
        : source_(source),
          request_(request),
          table_(table),
          binned_(!request.against.empty()),
          response_(!binned_ && !request.around.empty()),
          pools_(request.trends.size()) {
        declare_columns();
    }

    void add(const SummarisedRecording& recording, const SummarySource::Member& member) override {
        for (std::size_t i = 0; i < pools_.size(); ++i) {
            Pool& pool = pools_[i];
            SampleCells own = sample(recording, request_.trends[i], pool);
            SampleCells& pooled = pool.groups[member.group];
            if (source_.cohort.empty()) {
                pooled = std::move(own);
                continue;
            }
            bool counted = false;
            for (const auto& [from, cell] : own) {
                counted = add_recording(cell, pooled[from]) || counted;
            }
            pool.recordings += counted ? 1 : 0;
        }
    }

    void finish() override {
        for (std::size_t i = 0; i < pools_.size(); ++i) {
            const Quantity& trend = *source_.find(request_.trends[i]);
            const std::string name =
                is_running_total(trend) ? averaged_quantity(trend).name : trend.name;
            for (const auto& [group, cells] : pools_[i].groups) {
                for (const auto& [from, cell] : cells) {
                    add_row(name, group, from, cell);
                }
            }
            remark_on(name, pools_[i]);
        }
    }

private:
    struct Pool {
        std::map<std::string, SampleCells> groups;
        EventCount events;
        std::size_t recordings = 0;
        double open_s = 0;
    };

    void declare_columns() {
        const bool cohort = !source_.cohort.empty();
        const int decimals = source_.find(request_.trends[0])->decimals + 1;
        std::vector<Quantity>& columns = table_.columns;
        columns = {{"trend", "Trend"}};
        if (cohort) {
            columns.push_back({"group", "Group"});
        }
        if (binned_) {
            const int places =
                std::clamp(1 - static_cast<int>(std::floor(std::log10(request_.bin_width))), 0, 9);
            columns.insert(columns.end(),
                           {{"from", "From", "", "", places}, {"to", "To under", "", "", places}});
        } else {
            if (!response_) {
                columns.push_back({"period", "Period"});
            }
            columns.insert(columns.end(),
                           {{"from_s", "From", "s", "", 0}, {"to_s", "To", "s", "", 0}});
        }
        const char* const own_units = binned_ ? "Stretches" : response_ ? "Events" : "Periods";
        columns.insert(columns.end(), {{"n", cohort ? "Recordings" : own_units, "",
                                        "What the interval counts.", 0},
                                       {"mean", "Mean", "", "", decimals},
                                       {"low", "95% from", "", "", decimals},
                                       {"high", "95% to", "", "", decimals},
                                       {"sd", "SD", "", "", decimals}});
        if (response_) {
            columns.insert(columns.end(),
                           {{"change", "Change", "", "From the mean before the event.", decimals},
                            {"change_low", "95% from", "", "", decimals},
                            {"change_high", "95% to", "", "", decimals}});
        }
        columns.insert(columns.end(), {{"valid_s", "Valid time", "s", "", 0}, {"notes", "Notes"}});
    }

    SampleCells sample(const SummarisedRecording& recording, const std::string& name,
                       Pool& pool) const {
        const store::TrendHistory& history = recording.history;
        const CountedTrend trend(history, *source_.find(name), request_.with_open_drain);
        if (binned_) {
            const CountedTrend against(history, *source_.find(request_.against),
                                       request_.with_open_drain);
            pool.open_s += std::max(trend.open_s, against.open_s);
            return sample_bins(trend, against, request_.bin_width);
        }
        pool.open_s += trend.open_s;
        if (response_) {
            return sample_response(trend, onsets_named(history.events, request_.around), request_,
                                   pool.events);
        }
        return sample_periods(trend, periods_of(request_.periods, recording.clock, history.end_s),
                              request_.least_valid);
    }

    /// All that a recording has for a cell becomes one unit. Returns whether it had anything.
    bool add_recording(const SampleCell& own, SampleCell& pooled) const {
        pooled.to = own.to;
        if (own.levels.empty() || (binned_ && own.valid_s < kLeastSecondsInBin)) {
            pooled.lack = binned_ ? "no recording has a minute in it" : own.lack;
            return false;
        }
        pooled.levels.push_back(mean_interval(own.levels).mean);
        pooled.changes.push_back(mean_interval(own.changes).mean);
        pooled.valid_s += own.valid_s;
        pooled.caveats |= own.caveats;
        return true;
    }

    void add_row(const std::string& trend, const std::string& group, double from,
                 const SampleCell& cell) {
        const MeanInterval level = cell.estimate ? *cell.estimate : mean_interval(cell.levels);
        std::vector<SummaryTable::Cell>& row = table_.rows.emplace_back();
        row.emplace_back(trend);
        if (!source_.cohort.empty()) {
            row.emplace_back(group);
        }
        if (!binned_ && !response_) {
            row.emplace_back(like_period_name(request_.periods, from, cell.to));
        }
        row.insert(row.end(), {from, cell.to, static_cast<double>(level.count), level.mean,
                               level.low, level.high, level.sd});
        if (response_) {
            const MeanInterval change = mean_interval(cell.changes);
            row.insert(row.end(), {change.mean, change.low, change.high});
        }
        row.emplace_back(cell.valid_s);
        std::string lack = cell.estimate || level.count == 0 ? cell.lack : "";
        if (lack.empty() && level.count < 2) {
            lack = level.count == 0 ? "no valid data" : "no interval from one alone";
        } else if (lack.empty() && std::isnan(level.low) && level.sd == 0) {
            lack = "no interval: all values are equal";
        }
        const std::string caveats = cell.caveats.empty() ? "" : cell.caveats.text();
        row.emplace_back(caveats + (caveats.empty() || lack.empty() ? "" : "; ") + lack);
    }

    void remark_on(const std::string& trend, const Pool& pool) {
        const EventCount& events = pool.events;
        if (events.all > 0) {
            std::string text =
                fmt::format("{}: {} of {} events were used", trend,
                            events.all - events.crowded - events.without_baseline, events.all);
            if (events.crowded > 0) {
                text += fmt::format("; {} came within {} of an earlier one", events.crowded,
                                    format_duration(2 * request_.window_s));
            }
            if (events.without_baseline > 0) {
                text += fmt::format("; {} had too little valid time before the event",
                                    events.without_baseline);
            }
            table_.remarks.push_back(text);
        }
        if (pool.open_s > 0) {
            table_.remarks.push_back(fmt::format("{}: {} with an open drain does not count", trend,
                                                 format_duration(pool.open_s)));
        }
        if (pool.recordings < source_.cohort.size()) {
            table_.remarks.push_back(fmt::format("{}: {} of {} recordings gave a value", trend,
                                                 pool.recordings, source_.cohort.size()));
        } else if (binned_ && source_.cohort.empty() && pool.groups.begin()->second.empty()) {
            table_.remarks.push_back(
                fmt::format("no block has both {} and {}", trend, request_.against));
        }
    }

    const SummarySource& source_;
    const SummaryRequest& request_;
    SummaryTable& table_;
    bool binned_;
    bool response_;
    /// By trend.
    std::vector<Pool> pools_;
};

}  // namespace

std::unique_ptr<TableMaker> make_pooled_rows(const SummarySource& source,
                                             const SummaryRequest& request, SummaryTable& table) {
    return std::make_unique<PooledRows>(source, request, table);
}

}  // namespace monro::dsp
