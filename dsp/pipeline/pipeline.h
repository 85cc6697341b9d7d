#pragma once

#include "core/signal/reader.h"
#include "dsp/pipeline/gap_cuts.h"
#include "dsp/pipeline/intake.h"
#include "dsp/pipeline/stage_runner.h"

#include <map>
#include <memory>
#include <vector>

namespace monro::dsp {

/// The streaming analysis, the same live and offline. Its results do not depend on how the input
/// was cut into blocks, and its memory does not grow. One thread uses it.
class Pipeline final : public SampleSink {
public:
    /// Throws Error where the settings do not suit the recording. Results follow the plan's layout.
    Pipeline(Plan plan, ResultSink& sink, bool live_figures = false);
    /// A run of plain_plan(). Throws Error for a bad setting.
    Pipeline(const RecordingInfo& info, const Settings& settings, ResultSink& sink,
             bool live_figures = false);
    Pipeline(const Pipeline&) = delete;
    Pipeline& operator=(const Pipeline&) = delete;

    void on_samples(const SampleBlock& block) override;
    void on_event(const Event& event) override;
    /// To go on from an earlier analysis: after its events and before any sample, give each of its
    /// rows in order, without a hole. Rows up to 0 s come before the samples that will be sent.
    /// No result is sent until the last of the later rows has passed.
    void recall(const TrendRow& stored);
    /// Off while it catches up with stored samples, which is quicker.
    void set_live_figures(bool live) { context_.set_live_figures(live); }
    /// Stops waiting for samples from before `time_s`; any that still come are left out.
    void advance_to(double time_s);
    /// Goes on with another plan, which differs from its own only in its formulas. Later rows have
    /// its layout. Nothing else is disturbed, nor is a formula that has not changed.
    void change_formulas(const Plan& plan, ComingFormulas formulas);
    /// Closes the last blocks. A last block that is under half full gets no row.
    void finish();

    /// Every setting, defaults included. The formulas are those that it began with.
    [[nodiscard]] const Settings& settings() const { return context_.settings(); }
    [[nodiscard]] const ResultLayout& layout() const { return stages_.layout(); }
    /// The time up to which the stages have seen the signals.
    [[nodiscard]] double clock_s() const;

private:
    void add_intakes();
    void note_gap(double until_s);
    void run_until(double time_s);
    void tick();
    void send_events(double before_s);
    void close_block();
    void send_beats(double from_s, double to_s);

    /// Everything below is in the stages' time, but for the events and the end.
    GapCuts cuts_;
    StageRunner stages_;
    Context& context_;
    std::vector<Intake> intakes_;
    /// By channel; null for one that is not analysed.
    std::vector<Intake*> intake_of_;
    std::multimap<double, Event> events_;
    TrendRow row_;
    /// Stored rows that the clock has yet to pass.
    std::deque<TrendRow> recalled_;
    std::int64_t ticks_ = 0;
    std::int64_t blocks_ = 0;
    double end_s_ = 0;
    double last_row_s_ = std::numeric_limits<double>::infinity();
};

/// Throws Error, naming the remedy, unless a channel has a role that stands alone.
void require_analysable(const RecordingInfo& info);

/// A run with only the columns of result_layout(). Formulas may use any trend, so with them it is
/// that of make_plan(), whose layout begins with those columns and ends with the formulas.
[[nodiscard]] Plan plain_plan(const RecordingInfo& info, const Settings& settings);

/// Runs a plan over the whole recording that it was made for.
void run_plan(Plan plan, Reader& reader, ResultSink& sink, const Progress& progress = {});
/// The same for plain_plan().
void analyze(Reader& reader, const Settings& settings, ResultSink& sink,
             const Progress& progress = {});

}  // namespace monro::dsp
