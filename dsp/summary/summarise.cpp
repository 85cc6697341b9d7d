#include "dsp/summary/summarise.h"

#include "core/signal/job.h"
#include "core/signal/statistics.h"
#include "dsp/summary/counted_trend.h"
#include "dsp/summary/named_events.h"
#include "dsp/summary/period_summary.h"
#include "dsp/summary/table_makers.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace monro::dsp {
namespace {

/// Loads the recordings of a source in turn. A single one is loaded only once.
class SourceWalk {
public:
    SourceWalk(const SummarySource& source, const SummaryRequest& request)
        : source_(source), wanted_{.events = request.around} {
        std::vector<std::string> names = request.trends;
        if (!request.against.empty()) {
            names.push_back(request.against);
        }
        for (const std::string& name : names) {
            const Quantity* const trend = source.find(name);
            if (trend == nullptr) {
                throw Error(fmt::format("it has no values of a trend called '{}'", name));
            }
            std::ranges::move(trends_behind(*trend), std::back_inserter(wanted_.trends));
        }
        if (!request.is_pooled()) {
            std::ranges::copy(summarised_trend_names(), std::back_inserter(wanted_.trends));
        }
    }

    template <class Visit>
    void for_each(const Progress& progress, const Visit& visit) {
        if (source_.cohort.empty()) {
            if (!only_) {
                only_ = source_.load(0, wanted_, progress);
            }
            visit(*only_, SummarySource::Member());
        }
        for (std::size_t i = 0; i < source_.cohort.size(); ++i) {
            report_progress(progress,
                            static_cast<double>(i) / static_cast<double>(source_.cohort.size()));
            visit(source_.load(i, wanted_, {}), source_.cohort[i]);
        }
    }

private:
    const SummarySource& source_;
    SummarySource::Wanted wanted_;
    std::optional<SummarisedRecording> only_;
};

/// 1, 2 or 5 times a power of ten, for about a dozen bins over all but the extreme values.
double round_bin_width(SourceWalk& walk, const Quantity& against, bool with_open_drain,
                       const Progress& progress) {
    std::vector<double> lows;
    std::vector<double> highs;
    walk.for_each(progress, [&](const SummarisedRecording& recording, const auto& /*member*/) {
        CountedTrend trend(recording.history, against, with_open_drain);
        lows.push_back(value_at_share(trend.values, 0.01));
        highs.push_back(value_at_share(trend.values, 0.99));
    });
    const double width = (value_at_share(highs, 0.9) - value_at_share(lows, 0.1)) / 16;
    if (!(width > 1e-9)) {
        return 1;
    }
    const double power = std::pow(10.0, std::floor(std::log10(width)));
    return power * (width <= power ? 1 : width <= 2 * power ? 2 : width <= 5 * power ? 5 : 10);
}

/// The columns of a row for each period: the formulas, the doses of oxygen, and those asked for.
std::vector<std::string> listed_trends(const SummarySource& source,
                                       const std::vector<std::string>& asked) {
    std::vector<std::string> names;
    std::vector<std::string> later;
    for (const Quantity& trend : source.trends) {
        if (is_formula_trend(trend.name)) {
            names.push_back(trend.name);
        } else if (is_running_total(trend) &&
                   std::ranges::count(summary_measures(), trend.name, &Quantity::name) == 0) {
            later.push_back(trend.name);
        }
    }
    std::ranges::sort(names);
    later.insert(later.end(), asked.begin(), asked.end());
    for (const std::string& name : later) {
        if (std::ranges::count(names, name) == 0) {
            names.push_back(name);
        }
    }
    return names;
}

/// What keeps recordings out of a summary.
class SourceRemarks {
public:
    SourceRemarks(const SummaryRequest& request, bool cohort)
        : request_(request), cohort_(cohort) {}

    /// Returns whether the recording can be summarised.
    bool look_at(const SummarisedRecording& recording, const std::string& name) {
        const store::TrendHistory& history = recording.history;
        if (!request_.around.empty()) {
            std::ranges::transform(history.events, std::inserter(kinds_, kinds_.end()),
                                   &Event::kind);
            if (events_named(history.events, request_.around).empty()) {
                names_["no such event"].push_back(name);
                return false;
            }
        } else if (request_.periods.by_clock() && cohort_ && !recording.clock.dated()) {
            names_["no clock time"].push_back(name);
            return false;
        }
        any_ = true;
        return true;
    }

    void add_to(std::vector<std::string>& remarks) const {
        if (!any_ && !request_.around.empty()) {
            remarks.push_back(
                kinds_.empty()
                    ? std::string(cohort_ ? "no recording has events"
                                          : "the recording has no events")
                    : fmt::format("no event is of that kind or begins with those words; the {} "
                                  "kinds are {}",
                                  cohort_ ? "cohort's" : "recording's", fmt::join(kinds_, ", ")));
            return;
        }
        for (const auto& [cause, names] : names_) {
            const auto shown = std::span(names).first(std::min<std::size_t>(names.size(), 5));
            remarks.push_back(fmt::format(
                "left out, with {}: {}{}", cause, fmt::join(shown, ", "),
                shown.size() < names.size() ? fmt::format(" and {} more", names.size() - 5) : ""));
        }
    }

private:
    const SummaryRequest& request_;
    bool cohort_;
    bool any_ = false;
    std::set<std::string> kinds_;
    /// By cause.
    std::map<std::string, std::vector<std::string>> names_;
};

}  // namespace

SummaryTable summarise(const SummarySource& source, const SummaryRequest& request,
                       const Progress& progress, const RowsAdded& added) {
    SummaryRequest settled = request;
    if (!settled.is_pooled()) {
        settled.trends = listed_trends(source, request.trends);
    } else if (settled.trends.empty()) {
        settled.trends = {"icp"};
    }
    SourceWalk walk(source, settled);
    double done = 0;
    if (!settled.against.empty() && !(settled.bin_width > 0)) {
        done = source.cohort.empty() ? 1 : 0.5;
        settled.bin_width = round_bin_width(walk, *source.find(settled.against),
                                            settled.with_open_drain, part_of(progress, 0, done));
    }
    SummaryTable table{.remarks = source.warnings};
    const std::unique_ptr<TableMaker> maker = settled.is_pooled()
                                                  ? make_pooled_rows(source, settled, table)
                                                  : make_period_rows(source, settled, added, table);
    SourceRemarks remarks(settled, !source.cohort.empty());
    walk.for_each(part_of(progress, done, 1),
                  [&](const SummarisedRecording& recording, const SummarySource::Member& member) {
                      if (remarks.look_at(recording, member.recording)) {
                          maker->add(recording, member);
                      }
                  });
    remarks.add_to(table.remarks);
    maker->finish();
    return table;
}

}  // namespace monro::dsp
