#include "app/live/live_analysis.h"

#include "core/store/session_history.h"
#include "core/store/session_reader.h"
#include "dsp/formula/formula_stage.h"

#include <algorithm>

namespace monro::app {
namespace {

// Whole hours keep blocks, minutes and the grids of samples in step.
constexpr double kHourSeconds = 3600;
// Long enough for the detectors of faults and of an open drain to know the patient again.
constexpr double kWarmUpSeconds = 3 * kHourSeconds;
// Of a longer hole in the stored rows, the rest is passed over.
constexpr double kLongestMemorySeconds = 27 * kHourSeconds;

}  // namespace

LiveAnalysis::LiveAnalysis(const dsp::Plan& plan, ResultSink& sink, double analysed_s)
    : analysed_s_(analysed_s),
      origin_s_(kHourSeconds *
                std::floor(std::max(0.0, analysed_s - kWarmUpSeconds) / kHourSeconds)),
      shifted_(sink, origin_s_),
      pipeline_(plan, shifted_, true) {}

void LiveAnalysis::catch_up(const std::filesystem::path& session, const SessionStart& start,
                            ResultSink& history) {
    start.writer->begin_analysis(pipeline_.layout(), pipeline_.settings());
    start.writer->drop_results_after(analysed_s_);
    pipeline_.set_live_figures(false);
    for (const Event& event : start.events) {
        if (is_standing(event) || event.time_s + event.duration_s >= origin_s_) {
            follow(event);
        }
    }
    history_ = &history;
    store::send_trends(session, pipeline_.layout(), 0, *this);
    recall_holes_before(analysed_s_ + kBlockSeconds);
    read_all(*store::open_session_tail(session, origin_s_), *this);
}

void LiveAnalysis::on_trend(const TrendRow& row) {
    if (row.time_s > analysed_s_) {
        return;
    }
    history_->on_trend(row);
    recall_holes_before(row.time_s);
    recalled_ = row;
    recalled_s_ = row.time_s;
    recalled_.time_s -= origin_s_;
    pipeline_.recall(recalled_);
}

void LiveAnalysis::recall_holes_before(double time_s) {
    const double too_long_s = time_s - recalled_s_ - kLongestMemorySeconds;
    recalled_s_ += kHourSeconds * std::floor(std::max(0.0, too_long_s) / kHourSeconds);
    for (; recalled_s_ + kBlockSeconds < time_s; recalled_s_ += kBlockSeconds) {
        recalled_.readings.assign(pipeline_.layout().trends.size(),
                                  Reading::withheld(Cause::NoSignal));
        recalled_.time_s = recalled_s_ + kBlockSeconds - origin_s_;
        pipeline_.recall(recalled_);
    }
}

void LiveAnalysis::go_live(double time_s) {
    advance_to(time_s);
    pipeline_.set_live_figures(true);
}

void LiveAnalysis::on_samples(const SampleBlock& block) {
    std::size_t early = 0;
    while (early < block.values.size() && block.time_of(early) < origin_s_) {
        ++early;
    }
    if (early < block.values.size()) {
        pipeline_.on_samples({block.channel, block.time_of(early) - origin_s_, block.rate_hz,
                              block.values.subspan(early)});
    }
}

void LiveAnalysis::follow(Event event) {
    event.time_s -= origin_s_;
    pipeline_.on_event(event);
}

void LiveAnalysis::change_formulas(const dsp::Plan& plan, dsp::ComingFormulas formulas) {
    pipeline_.change_formulas(plan, std::move(formulas));
}

dsp::Plan live_plan(const SessionStart& start, std::vector<dsp::StageSpec> stages) {
    dsp::Plan plan = dsp::make_plan(start.info, start.settings, std::move(stages));
    plan.must_start = true;
    return plan;
}

void join_ahead(const MonitorRequest& request, const RecordingInfo& source) {
    const SessionStart start = prepare_session(request, source);
    ResultSink unwatched;
    LiveAnalysis(live_plan(start), *start.writer, start.analysed_s)
        .catch_up(request.session, start, unwatched);
    start.writer->close();
}

}  // namespace monro::app
