#include "app/review/write_results.h"

#include "app/live/result_fan.h"
#include "app/tables/result_tables.h"
#include "dsp/pipeline/pipeline.h"

#include <deque>

namespace monro::app {
namespace {

/// Passes on the blocks whose middles lie in a span, the beats that begin in it and the findings
/// that reach into it.
class ResultsInSpan final : public ResultSink {
public:
    ResultsInSpan(ResultSink& next, double from_s, double to_s)
        : next_(next), from_s_(from_s), to_s_(to_s) {}

    void on_trend(const TrendRow& row) override {
        if (const double middle_s = row.time_s - kBlockSeconds / 2;
            middle_s > from_s_ && middle_s <= to_s_) {
            next_.on_trend(row);
            ++rows;
        }
    }
    void on_beat(const Beat& beat) override {
        if (beat.onset_s >= from_s_ && beat.onset_s < to_s_) {
            next_.on_beat(beat);
        }
    }
    void on_finding(const Event& event) override {
        if (event.kind == event_kind::kAnalysisFailed) {
            failures.insert(event.text);
        }
        if (event.time_s <= to_s_ && (from_s_ <= 0 || event.time_s + event.duration_s >= from_s_)) {
            next_.on_finding(event);
        }
    }

    std::size_t rows = 0;
    std::set<std::string> failures;

private:
    ResultSink& next_;
    double from_s_;
    double to_s_;
};

}  // namespace

std::vector<std::string> write_results(Reader& reader, const Settings& settings,
                                       const SessionJobs::ResultFiles& files,
                                       const Progress& progress) {
    const dsp::Plan plan = dsp::make_plan(reader.info(), settings);
    std::deque<ByteOutput> outputs;
    std::optional<TrendTable> trends;
    std::optional<NoteTable> notes;
    std::optional<BeatTable> beats;
    std::optional<FindingTable> findings;
    ResultFan tables;
    const auto open = [&](auto& table, const std::filesystem::path& path, const auto&... more) {
        if (!path.empty()) {
            tables.add(table.emplace(outputs.emplace_back(path), more...));
        }
    };
    open(trends, files.trends, plan.layout);
    open(notes, files.notes, plan.layout);
    open(beats, files.beats, plan.layout, plan.info);
    open(findings, files.findings, plan.info);
    ResultsInSpan kept(tables, files.from_s, files.to_s);
    dsp::require_analysable(plan.info);
    dsp::Pipeline pipeline(plan, kept);
    // A finding is given when it ends, however late that is.
    while ((findings || pipeline.clock_s() <= files.to_s + kBlockSeconds + dsp::kSettleSeconds) &&
           reader.read(pipeline)) {
        report_progress(progress, reader.progress());
    }
    pipeline.finish();
    if (trends && kept.rows == 0) {
        throw Error("the span is too short for a row of trends, which takes 10 s");
    }
    for (ByteOutput& output : outputs) {
        output.finish();
    }
    for (ByteOutput& output : outputs) {
        output.commit();
    }
    std::vector<std::string> warnings = reader.warnings();
    warnings.insert(warnings.end(), kept.failures.begin(), kept.failures.end());
    if (trends && files.from_s > 0) {
        warnings.emplace_back("the doses count from the recording's start, not from the span's");
    }
    return warnings;
}

}  // namespace monro::app
