#include "dsp/summary/counted_trend.h"
#include "dsp/summary/named_events.h"
#include "dsp/summary/period_summary.h"
#include "dsp/summary/table_makers.h"

#include <fmt/format.h>

#include <algorithm>

namespace monro::dsp {
namespace {

class PeriodRows final : public TableMaker {
public:
    PeriodRows(const SummarySource& source, const SummaryRequest& request, const RowsAdded& added,
               SummaryTable& table)
        : source_(source), request_(request), added_(added), table_(table) {
        std::vector<Quantity>& columns = table.columns;
        columns = {{"start_s", "Start"}, {"end_s", "End"}};
        columns.insert(columns.end(), summary_measures().begin(), summary_measures().end());
        columns.push_back({"notes", "Notes"});
        if (!request.around.empty()) {
            columns.insert(columns.end(), {{"event_s", "Event"}, {"side", "Side"}});
        }
        for (const std::string& name : request.trends) {
            declare_trend(*source.find(name));
        }
        if (!request.around.empty()) {
            columns.push_back({"overlaps", "Other events", "", "Those in the period.", 0});
        } else if (request.periods.by_clock()) {
            columns.push_back({"clock", "Clock"});
        }
        if (!source.cohort.empty()) {
            columns.insert(columns.end(), {{"recording", "Recording"}, {"group", "Group"}});
        }
    }

    void add(const SummarisedRecording& recording, const SummarySource::Member& member) override {
        const store::TrendHistory& history = recording.history;
        trends_.clear();
        for (const std::string& name : request_.trends) {
            trends_.emplace_back(history, *source_.find(name), request_.with_open_drain);
        }
        if (request_.around.empty()) {
            for (const SummaryPeriod& period :
                 periods_of(request_.periods, recording.clock, history.end_s)) {
                add_row(history, member, period.from_s, period.to_s,
                        {{"clock", recording.clock.text(std::max(period.from_s, 0.0))}});
            }
            return;
        }
        const std::vector<Event> events = events_named(history.events, request_.around);
        for (const Event& event : events) {
            for (const bool after : {false, true}) {
                const double from_s = event.time_s - (after ? 0 : request_.window_s);
                const double to_s = from_s + request_.window_s;
                const auto others = std::ranges::count_if(events, [&](const Event& other) {
                    return &other != &event && other.time_s < to_s &&
                           other.time_s + other.duration_s > from_s;
                });
                add_row(history, member, from_s, to_s,
                        {{"event_s", event.time_s},
                         {"side", std::string(after ? "after" : "before")},
                         {"overlaps", static_cast<double>(others)}});
            }
        }
    }

private:
    using NamedCells = std::map<std::string, SummaryTable::Cell>;

    void declare_trend(const Quantity& trend) {
        std::vector<Quantity> own{averaged_quantity(trend),
                                  {trend.name + "_valid", "Valid " + trend.label, "%",
                                   "Share of the period with a value.", 0},
                                  {trend.name + "_note", "Note on " + trend.label, "",
                                   "Its caveats, or why it has no value."}};
        if (is_running_total(trend)) {
            own.insert(own.begin(), Quantity{trend.name, trend.label, trend.unit,
                                             "What it gained in the period.", trend.decimals});
        }
        std::erase_if(
            own, [this](const Quantity& column) { return table_.find(column.name).has_value(); });
        table_.columns.insert(table_.columns.end(), own.begin(), own.end());
    }

    /// A cell that is there already stays as it is.
    static void add_trend(const Quantity& trend, const CountedTrend& counted,
                          const PeriodSummary& period, NamedCells& cells) {
        const CountedTrend::Mean mean = counted.mean(period.from_s, period.to_s);
        const std::string name = averaged_quantity(trend).name;
        cells.emplace(name, mean.reading.value);
        cells.emplace(
            trend.name + "_valid",
            std::min(100.0, 100 * mean.valid_s / std::max(period.to_s - period.from_s, 1.0)));
        cells.emplace(trend.name + "_note",
                      period.measures.contains(name) ? period[name].note : mean.reading.note);
        if (is_running_total(trend)) {
            cells.emplace(trend.name, mean.reading.value * mean.valid_s / 3600);
        }
    }

    void add_row(const store::TrendHistory& history, const SummarySource::Member& member,
                 double from_s, double to_s, NamedCells cells) {
        const PeriodSummary period = summarise_period(history, from_s, to_s);
        std::vector<std::string> notes;
        for (const Quantity& measure : summary_measures()) {
            const Reading& reading = period[measure.name];
            cells.emplace(measure.name, reading.value);
            if (!reading.note.empty() && (reading.has_value() || measure.name.ends_with("_mean")) &&
                measure.name != "delta_cpp_mean") {
                notes.push_back(measure.name + ": " + reading.note);
            }
        }
        for (std::size_t i = 0; i < trends_.size(); ++i) {
            add_trend(*source_.find(request_.trends[i]), trends_[i], period, cells);
        }
        cells.insert({{"start_s", period.from_s},
                      {"end_s", period.to_s},
                      {"notes", fmt::format("{}", fmt::join(notes, " | "))},
                      {"recording", member.recording},
                      {"group", member.group}});
        std::vector<SummaryTable::Cell>& row = table_.rows.emplace_back();
        row.reserve(table_.columns.size());
        for (const Quantity& column : table_.columns) {
            row.push_back(std::move(cells.at(column.name)));
        }
        if (added_) {
            added_(table_);
        }
    }

    const SummarySource& source_;
    const SummaryRequest& request_;
    const RowsAdded& added_;
    SummaryTable& table_;
    std::vector<CountedTrend> trends_;
};

}  // namespace

std::unique_ptr<TableMaker> make_period_rows(const SummarySource& source,
                                             const SummaryRequest& request, const RowsAdded& added,
                                             SummaryTable& table) {
    return std::make_unique<PeriodRows>(source, request, added, table);
}

}  // namespace monro::dsp
