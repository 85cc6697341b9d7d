#include "dsp/pipeline/stage_runner.h"

#include "core/signal/formula_key.h"
#include "dsp/formula/formula_stage.h"
#include "dsp/pipeline/stay_settings.h"
#include "dsp/stage/each_channel.h"

#include <ranges>
#include <utility>

namespace monro::dsp {

StageRunner::StageRunner(Plan plan, ResultSink& sink, bool live_figures)
    : sink_(sink),
      context_(std::move(plan.info), std::move(plan.settings), std::move(plan.layout), *this,
               live_figures),
      layout_(context_.layout()),
      has_formulas_(!formula_names(context_.settings()).empty()) {
    for (StageSpec& spec : plan.stages) {
        slots_.push_back({std::move(spec)});
    }
    for (Slot& slot : slots_) {
        const auto make = [&] { slot.stage = slot.spec.make(context_); };
        plan.must_start ? contain(slot, make) : make();
    }
}

template <class Step>
void StageRunner::contain(Slot& slot, const Step& step) {
    running_ = &slot;
    const auto caught = [&](const char* why) {
        if (std::exchange(in_sink_, false) || slot.spec.essential) {
            throw;
        }
        fail(slot, *why != 0 ? why : "unknown error");
    };
    try {
        step();
    } catch (const std::exception& error) {
        caught(error.what());
    } catch (...) {
        caught("");
    }
}

void StageRunner::change_formulas(const Plan& plan, ComingFormulas formulas) {
    std::unique_ptr<Stage> earlier;
    if (has_formulas_) {
        earlier = std::move(slots_.back().stage);
        slots_.pop_back();
    }
    layout_ = plan.layout;
    has_formulas_ = !formula_names(plan.settings).empty();
    if (has_formulas_) {
        Slot& slot = slots_.emplace_back(Slot{plan.stages.back()});
        slot.spec.make = [this, program = formulas.evaluator.program()](Context& context) {
            return make_formula_stage(context, layout_, {formula::Evaluator(program)});
        };
        contain(slot, [&] {
            slot.stage =
                make_formula_stage(context_, layout_, std::move(formulas), std::move(earlier));
        });
    }
    running_ = nullptr;
    list_failures();
}

void StageRunner::fail(Slot& slot, const std::string& why) {
    slot.stage.reset();
    slot.since_s = now_s_;
    if (std::exchange(slot.failure, why).empty()) {
        sink_.on_finding({.time_s = now_s_,
                          .kind = event_kind::kAnalysisFailed,
                          .text = slot.spec.name + " failed: " + why});
    }
    // Its last pictures must not stay on the screen as if they were new.
    for (const std::string& name : std::exchange(slot.figures, {})) {
        sink_.on_figure({.name = name, .time_s = now_s_, .note = Status(Cause::Failed).text()});
    }
    list_failures();
}

void StageRunner::list_failures() {
    context_.vitals.failures.clear();
    for (const Slot& slot : slots_) {
        if (!slot.failure.empty()) {
            context_.vitals.failures.push_back({slot.spec.name, slot.failure});
        }
    }
}

void StageRunner::retry_failed(double now_s) {
    for (Slot& slot : slots_) {
        if (!slot.stage && now_s - slot.since_s >= kBlockSeconds) {
            contain(slot, [&] {
                slot.since_s = now_s;
                slot.stage = slot.spec.make(context_);
                for (const Event& event : standing_) {
                    slot.stage->on_event(event);
                }
            });
        }
    }
}

void StageRunner::on_event(const Event& event) {
    if (auto change = setting_change(event, context_.settings())) {
        context_.change_setting(change->first, std::move(change->second));
    }
    if (is_standing(event)) {
        std::erase_if(standing_, [&](const Event& older) { return older.kind == event.kind; });
        standing_.push_back(event);
    }
    for (Slot& slot : slots_) {
        if (slot.stage) {
            contain(slot, [&] { slot.stage->on_event(event); });
        }
    }
}

void StageRunner::on_tick(double now_s) {
    now_s_ = now_s;
    for (Slot& slot : slots_) {
        if (slot.stage) {
            contain(slot, [&] { slot.stage->on_tick(now_s); });
        }
    }
}

void StageRunner::recall(TrendRow& row) {
    if (row.time_s <= 0) {
        for (Signal& signal : context_.all_signals()) {
            recall_pulse_trouble(row, signal);
        }
    }
    // From the last, so that each reads stored values and not those of a stage that is warming up.
    for (Slot& slot : std::views::reverse(slots_)) {
        if (slot.stage && slot.spec.memory_s > 0 && row.time_s > -slot.spec.memory_s) {
            contain(slot, [&] { slot.stage->on_block(row); });
        }
    }
}

void StageRunner::recall_pulse_trouble(const TrendRow& row, Signal& icp) {
    const auto column = context_.layout().find_trend(numbered("prx", icp.nth));
    if (icp.info.role != Role::Icp || !column) {
        return;
    }
    const Reading& prx = row.readings[*column];
    const Status status = row.readings[context_.trend(numbered("icp", icp.nth))].status |
                          (prx.has_value() ? Status() : prx.status);
    for (const auto& [cause, marks] :
         {std::pair(Cause::DrainOpen, &icp.drain_open), std::pair(Cause::Isolated, &icp.isolated),
          std::pair(Cause::PulseLost, &icp.pulse_lost),
          std::pair(Cause::LooksSwapped, &icp.looks_swapped)}) {
        if (status.has(cause)) {
            marks->add(row.time_s - kBlockSeconds, row.time_s);
        }
    }
    if (!prx.has_value() && prx.status.has(Cause::DrainOpen)) {
        icp.drain_flat.add(row.time_s - kBlockSeconds, row.time_s);
    }
}

void StageRunner::on_block(TrendRow& row, bool recalled) {
    for (Slot& slot : slots_) {
        if (recalled && slot.spec.memory_s > 0) {
            continue;
        }
        // As at the start, a stage's first block is the first that it has seen whole.
        const bool due = slot.stage && row.time_s > slot.since_s;
        if (due) {
            contain(slot, [&] { slot.stage->on_block(row); });
        }
        if (slot.failure.empty()) {
            continue;
        }
        if (due && slot.stage) {
            slot.failure.clear();
            list_failures();
            continue;
        }
        Reading failed = Reading::withheld(Cause::Failed);
        failed.note += ": " + slot.failure;
        for (const Quantity& trend : slot.spec.trends) {
            row.readings[layout_.find_trend(trend.name).value()] = failed;
        }
    }
}

void StageRunner::finish(double end_s) {
    for (Slot& slot : slots_) {
        if (slot.stage) {
            contain(slot, [&] { slot.stage->finish(end_s); });
        }
    }
}

template <class... Results>
void StageRunner::pass(void (ResultSink::*method)(Results...),
                       std::type_identity_t<Results>... results) {
    if (muted_) {
        return;
    }
    in_sink_ = true;
    (sink_.*method)(results...);
    in_sink_ = false;
}

void StageRunner::on_trend(const TrendRow& row) {
    pass(&ResultSink::on_trend, row);
}

void StageRunner::on_beat(const Beat& beat) {
    pass(&ResultSink::on_beat, beat);
}

void StageRunner::on_finding(const Event& event) {
    pass(&ResultSink::on_finding, event);
}

void StageRunner::on_figure(const Figure& figure) {
    if (running_ != nullptr) {
        running_->figures.insert(figure.name);
    }
    pass(&ResultSink::on_figure, figure);
}

void StageRunner::on_wave(DerivedWave wave, const SampleBlock& block) {
    pass(&ResultSink::on_wave, wave, block);
}

void StageRunner::on_vitals(const Vitals& vitals) {
    pass(&ResultSink::on_vitals, vitals);
}

}  // namespace monro::dsp
