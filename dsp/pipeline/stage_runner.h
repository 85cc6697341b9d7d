#pragma once

#include "dsp/pipeline/plan.h"

#include <set>

namespace monro::dsp {

struct ComingFormulas;

/// Calls the stages in order, and contains the failure of any that is not essential: its columns
/// are withheld with the cause, and it is made anew 10 to 20 s later. What the sink throws is no
/// failure of a stage, and passes through.
class StageRunner final : private ResultSink {
public:
    /// Throws Error where the settings do not suit the recording.
    StageRunner(Plan plan, ResultSink& sink, bool live_figures);

    [[nodiscard]] Context& context() { return context_; }
    [[nodiscard]] const Context& context() const { return context_; }
    [[nodiscard]] const ResultLayout& layout() const { return layout_; }
    /// As Pipeline::change_formulas.
    void change_formulas(const Plan& plan, ComingFormulas formulas);

    /// Call it at each whole block of the clock, before anything else of the next tick.
    void retry_failed(double now_s);
    void on_event(const Event& event);
    void on_tick(double now_s);
    /// `recalled` leaves out the stages that recall() restores.
    void on_block(TrendRow& row, bool recalled = false);
    /// Shows a stored row to the stages that have a memory, and spoils the row.
    void recall(TrendRow& row);
    /// While it is muted, no result reaches the sink.
    void mute(bool muted) { muted_ = muted; }
    void finish(double end_s);

private:
    struct Slot {
        StageSpec spec;
        /// Null while it is down.
        std::unique_ptr<Stage> stage;
        /// When it was last made, or last failed.
        double since_s = 0;
        /// Empty once it has filled a block again.
        std::string failure;
        /// The names of the figures that it has sent.
        std::set<std::string> figures;
    };

    // The stages' results pass through these.
    void on_trend(const TrendRow& row) override;
    void on_beat(const Beat& beat) override;
    void on_finding(const Event& event) override;
    void on_figure(const Figure& figure) override;
    void on_wave(DerivedWave wave, const SampleBlock& block) override;
    void on_vitals(const Vitals& vitals) override;
    template <class... Results>
    void pass(void (ResultSink::*method)(Results...), std::type_identity_t<Results>... results);

    template <class Step>
    void contain(Slot& slot, const Step& step);
    void fail(Slot& slot, const std::string& why);
    void list_failures();
    void recall_pulse_trouble(const TrendRow& row, Signal& icp);

    ResultSink& sink_;
    Context context_;
    /// The context's, but with the present formulas. Their stage has the last slot.
    ResultLayout layout_;
    bool has_formulas_;
    std::vector<Slot> slots_;
    Slot* running_ = nullptr;
    bool in_sink_ = false;
    bool muted_ = false;
    /// The latest of each kind, in order.
    std::vector<Event> standing_;
    double now_s_ = 0;
};

}  // namespace monro::dsp
