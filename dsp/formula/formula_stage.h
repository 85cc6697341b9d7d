#pragma once

#include "core/store/trend_column.h"
#include "dsp/formula/evaluator.h"
#include "dsp/stage/stage.h"

namespace monro::dsp {

/// Gives a trend for each formula of the settings, whose explanation is its whole definition. It
/// reads what all other stages give, and so runs last. Throws Error for a bad formula.
[[nodiscard]] StageSpec formula_stage(const Settings& settings);

/// Formulas that are to join a running pipeline, with their windows filled from its past trends.
struct ComingFormulas {
    /// Gives a trend from the block that ends at this time.
    using Past = std::function<store::TrendColumn(std::string_view name, double from_s)>;

    formula::Evaluator evaluator;
    /// Of the last block that they have taken.
    double end_s = kNoValue;

    /// Takes the blocks that matter at `now_s`, but for those that it has.
    void recall(const Past& past, double now_s);
};

/// The formula stage of a run whose columns are now `layout`. The next block must follow the last
/// that was recalled. What `earlier`, the stage so far or null, has in common goes on undisturbed.
[[nodiscard]] std::unique_ptr<Stage> make_formula_stage(Context& context,
                                                        const ResultLayout& layout,
                                                        ComingFormulas formulas,
                                                        std::unique_ptr<Stage> earlier = {});

}  // namespace monro::dsp
