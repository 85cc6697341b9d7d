#include "dsp/summary/summary_source.h"

#include "dsp/pipeline/pipeline.h"
#include "dsp/session/session_signal.h"
#include "dsp/summary/named_events.h"

#include <algorithm>

namespace monro::dsp {
namespace {

/// Analyses a recording, and keeps what its summary needs.
class HistoryGatherer final : public SampleSink, private ResultSink {
public:
    HistoryGatherer(const Plan& plan, const std::vector<std::string>& trends)
        : pipeline_(plan, *this) {
        history.settings = pipeline_.settings();
        for (const std::string& name : trends) {
            const auto [column, fresh] = history.trends.try_emplace(name);
            if (const auto place = pipeline_.layout().find_trend(name); place && fresh) {
                columns_.emplace_back(*place, &column->second);
            }
        }
    }

    void on_samples(const SampleBlock& block) override {
        pipeline_.on_samples(block);
        history.end_s = std::max(history.end_s, block.end_s());
    }
    void on_event(const Event& event) override {
        pipeline_.on_event(event);
        history.events.push_back(event);
    }
    void finish() { pipeline_.finish(); }

    store::TrendHistory history;

private:
    void on_finding(const Event& finding) override {
        if (counts_as_event(finding)) {
            history.events.push_back(finding);
        }
    }
    void on_trend(const TrendRow& row) override {
        for (const auto& [index, column] : columns_) {
            column->add(row.time_s, row.readings[index].value);
            column->add_note(row.time_s, row.readings[index].note);
        }
    }

    Pipeline pipeline_;
    std::vector<std::pair<std::size_t, store::TrendColumn*>> columns_;
};

std::vector<Event> events_and_findings(const store::SessionView& view, std::int64_t analysis) {
    std::vector<Event> events = view.events();
    std::ranges::copy_if(view.findings(analysis), std::back_inserter(events), counts_as_event);
    return events;
}

}  // namespace

const Quantity* SummarySource::find(std::string_view trend) const {
    const auto found = std::ranges::find(trends, trend, &Quantity::name);
    return found == trends.end() ? nullptr : &*found;
}

SummarySource source_of_reader(Reader& reader, const Settings& settings) {
    const Plan plan = make_plan(reader.info(), settings);
    SummarySource source{.trends = plan.layout.trends};
    source.load = [&reader, plan](std::size_t /*member*/, const SummarySource::Wanted& wanted,
                                  const Progress& progress) {
        HistoryGatherer gatherer(plan, wanted.trends);
        read_all(reader, gatherer, progress);
        gatherer.finish();
        return SummarisedRecording{std::move(gatherer.history), WallClock::of(plan.info)};
    };
    return source;
}

SummarySource source_of_session(const std::filesystem::path& session,
                                const store::StoredAnalysis& analysis) {
    SummarySource source{.trends = analysis.trends};
    add_event_names(events_and_findings(store::SessionView(session), analysis.id),
                    source.event_names);
    source.load = [session, analysis](std::size_t /*member*/, const SummarySource::Wanted& wanted,
                                      const Progress& /*progress*/) {
        const store::SessionView view(session);
        std::vector<Quantity> stored = analysis.trends;
        std::erase_if(stored, [&](const Quantity& trend) {
            return std::ranges::count(wanted.trends, trend.name) == 0;
        });
        view.read_columns(analysis.id, stored);
        SummarisedRecording recording{{.events = events_and_findings(view, analysis.id),
                                       .settings = complete_settings(analysis.settings),
                                       .end_s = view.end_s()},
                                      WallClock::of(view.info())};
        for (const std::string& name : wanted.trends) {
            recording.history.trends[name] =
                has_trend(analysis, name) ? view.column(analysis.id, name) : store::TrendColumn();
        }
        return recording;
    };
    return source;
}

}  // namespace monro::dsp
