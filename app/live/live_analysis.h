#pragma once

#include "app/live/session_start.h"
#include "app/live/shifted_results.h"
#include "dsp/pipeline/pipeline.h"

namespace monro::app {

/// The pipeline of a recording that may go on from a stored one. Times are the session's.
class LiveAnalysis final : private SampleSink, private ResultSink {
public:
    /// The session's results are stored up to `analysed_s`, and `sink` gets the later ones.
    LiveAnalysis(const dsp::Plan& plan, ResultSink& sink, double analysed_s);

    /// Restores doses, correlations and CPPopt from the stored trends, which `history` also gets,
    /// and every other stage from the last hours of samples. Throws Error.
    void catch_up(const std::filesystem::path& session, const SessionStart& start,
                  ResultSink& history);
    /// Passes the gap that ends at this time. Vitals and figures are sent from then on.
    void go_live(double time_s);

    void on_samples(const SampleBlock& block) override;
    void follow(Event event);
    void advance_to(double time_s) { pipeline_.advance_to(time_s - origin_s_); }
    /// As dsp::Pipeline::change_formulas.
    void change_formulas(const dsp::Plan& plan, dsp::ComingFormulas formulas);
    void finish() { pipeline_.finish(); }
    [[nodiscard]] double clock_s() const { return origin_s_ + pipeline_.clock_s(); }

private:
    /// Takes a stored row.
    void on_trend(const TrendRow& row) override;
    void recall_holes_before(double time_s);

    double analysed_s_;
    /// Where the pipeline's own time begins.
    double origin_s_;
    ShiftedResults shifted_;
    dsp::Pipeline pipeline_;
    ResultSink* history_ = nullptr;
    TrendRow recalled_;
    double recalled_s_ = 0;
};

/// The plan of a recording that starts or goes on like this.
[[nodiscard]] dsp::Plan live_plan(const SessionStart& start,
                                  std::vector<dsp::StageSpec> stages = dsp::all_stages());

/// Copies and analyses what `request.joined` holds so far, and deletes nothing. Little is then left
/// to do when the stay goes on. Any thread may call it. Throws Error.
void join_ahead(const MonitorRequest& request, const RecordingInfo& source);

}  // namespace monro::app
