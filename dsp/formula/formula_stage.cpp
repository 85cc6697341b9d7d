#include "dsp/formula/formula_stage.h"

#include "dsp/formula/feeds.h"
#include "dsp/indices/stage_specs.h"

#include <map>
#include <set>
#include <utility>

namespace monro::dsp {
namespace {

class FormulaStage final : public Stage {
public:
    explicit FormulaStage(Context& context) : context_(context) {}

    void take_up(const ResultLayout& layout, ComingFormulas formulas) {
        Part& fresh = parts_.emplace_back(Part{std::move(formulas)});
        const formula::Program& program = fresh.formulas.evaluator.program();
        for (const formula::Input& input : program.inputs) {
            fresh.feeds.push_back(formula::make_feed(context_, input));
        }
        warnings_ = formula::missing_channels(program, context_.info());
        std::set<std::size_t> given;
        for (Part& part : parts_) {
            part.columns.clear();
            const auto& own = part.formulas.evaluator.program().formulas;
            for (std::size_t i = 0; i < own.size(); ++i) {
                if (const auto column = layout.find_trend(own[i].name);
                    column && layout.trends[*column].explanation == own[i].definition() &&
                    given.insert(*column).second) {
                    part.columns.emplace_back(i, *column);
                }
            }
        }
        std::erase_if(parts_, [](const Part& part) { return part.columns.empty(); });
    }

    void on_event(const Event& event) override {
        if (event.kind == kTimeSkipped) {
            coming_cut_ = event;
        }
    }

    void on_tick(double now_s) override { settled_s_ = now_s - kSettleSeconds; }

    /// A stored row, which has the recording's time, may come before there is any wave.
    void on_block(TrendRow& row) override {
        if (coming_cut_ && settled_s_ > coming_cut_->time_s + 1) {
            cut_s_ += std::exchange(coming_cut_, std::nullopt)->value;
        }
        const double end_s = std::round(settled_s_);
        const bool has_waves = end_s > std::exchange(measured_s_, std::max(0.0, end_s));
        const double time_s = row.time_s + (row.time_s == end_s ? cut_s_ : 0);
        for (Part& part : parts_) {
            formula::Evaluator& evaluator = part.formulas.evaluator;
            inputs_.resize(part.feeds.size());
            for (std::size_t i = 0; i < inputs_.size(); ++i) {
                inputs_[i] =
                    has_waves || evaluator.program().inputs[i].kind == formula::Input::Kind::Trend
                        ? part.feeds[i](row, end_s)
                        : formula::Value{.status = Cause::NoSignal};
            }
            if (!std::isnan(part.formulas.end_s)) {
                part.ahead_s =
                    std::exchange(part.formulas.end_s, kNoValue) + kBlockSeconds - time_s;
            }
            evaluator.advance(time_s + part.ahead_s, inputs_);
            for (const auto& [position, column] : part.columns) {
                row.readings[column] = evaluator.reading(position);
            }
        }
        for (; has_waves && !warnings_.empty(); warnings_.pop_back()) {
            context_.sink().on_finding({.time_s = end_s - kBlockSeconds,
                                        .kind = event_kind::kAnalysisFailed,
                                        .text = warnings_.back()});
        }
    }

private:
    /// The formulas that began together. A column is given by the oldest part that has its text.
    struct Part {
        ComingFormulas formulas;
        std::vector<formula::Feed> feeds;
        /// A formula's position, and its column.
        std::vector<std::pair<std::size_t, std::size_t>> columns;
        /// Recalled blocks have the session's time, which may be ahead of the pipeline's.
        double ahead_s = 0;
    };

    Context& context_;
    std::vector<Part> parts_;
    std::vector<formula::Value> inputs_;
    std::vector<std::string> warnings_;
    /// On the stages' clock: the end of the block that closes, and of the last whose waves were
    /// read.
    double settled_s_ = -kSettleSeconds;
    double measured_s_ = 0;
    std::optional<Event> coming_cut_;
    double cut_s_ = 0;
};

}  // namespace

void ComingFormulas::recall(const Past& past, double now_s) {
    const formula::Program& program = evaluator.program();
    // The newest block ended a little before now.
    const double from_s = std::fmax(end_s, std::max(0.0, now_s - program.reach_s - 600));
    const store::TrendColumn blocks = past("icp", from_s);
    std::map<std::size_t, store::TrendColumn> trends;
    for (std::size_t i = 0; i < program.inputs.size(); ++i) {
        if (program.inputs[i].kind == formula::Input::Kind::Trend) {
            trends[i] = past(program.inputs[i].name, from_s);
        }
    }
    std::vector inputs(program.inputs.size(), formula::Value{.status = Cause::Collecting});
    for (const double block_s : blocks.ends_s()) {
        for (const auto& [i, trend] : trends) {
            const Reading stored = trend.at(block_s);
            inputs[i] = formula::Value::of(stored.value, stored.status);
        }
        evaluator.advance(block_s, inputs);
        end_s = block_s;
    }
}

std::unique_ptr<Stage> make_formula_stage(Context& context, const ResultLayout& layout,
                                          ComingFormulas formulas, std::unique_ptr<Stage> earlier) {
    if (!earlier) {
        earlier = std::make_unique<FormulaStage>(context);
    }
    dynamic_cast<FormulaStage&>(*earlier).take_up(layout, std::move(formulas));
    return earlier;
}

StageSpec formula_stage(const Settings& settings) {
    const auto program = std::make_shared<const formula::Program>(formula::compile(settings));
    StageSpec spec{.make =
                       [program](Context& context) {
                           return make_formula_stage(context, context.layout(),
                                                     {formula::Evaluator(*program)});
                       },
                   .name = "Formulas",
                   .memory_s = 60 * std::ceil(program->reach_s / 60 + 1)};
    for (const formula::Formula& each : program->formulas) {
        spec.trends.push_back({each.name, each.name, "", each.definition()});
    }
    return spec;
}

}  // namespace monro::dsp
