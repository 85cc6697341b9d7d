#include "app/desktop/cohort/make_cohort_panel.h"

#include "app/cohort/batch.h"
#include "app/cohort/cohort_tables.h"
#include "app/cohort/named_span.h"
#include "app/cohort/stored_history.h"
#include "core/signal/formula_key.h"
#include "ui/cohort/cohort_panel.h"

#include <fmt/core.h>

namespace monro::app {
namespace {

class DesktopCohortServices final : public ui::CohortServices {
public:
    std::vector<std::string> run_batch(const std::filesystem::path& folder,
                                       const std::filesystem::path& out,
                                       const ui::BatchChoices& choices,
                                       const Progress& progress) override {
        // One core stays free for the patient who may be monitored meanwhile.
        const BatchOutcome outcome = app::run_batch({.folder = folder,
                                                     .out = out,
                                                     .settings = choices.settings,
                                                     .jobs = std::max(2U, usable_cores()) - 1,
                                                     .join = choices.join,
                                                     .span = choices.span,
                                                     .infusion_rate = choices.infusion_rate},
                                                    progress);
        std::vector<std::string> lines{
            outcome.describe() +
            (outcome.with_warnings > 0 ? ". See warnings.csv beside the results." : ".")};
        for (const auto& [recording, cause] : outcome.failures) {
            lines.push_back(fmt::format("{}: {}", recording, cause));
        }
        return lines;
    }

    std::vector<std::string> would_lose(const std::filesystem::path& out,
                                        const ui::BatchChoices& choices) override {
        std::vector<std::string> lost;
        const BatchPlan earlier = BatchStore(out).load_plan().value_or(BatchPlan());
        for (const auto& [key, text] : formulas_in(earlier.settings)) {
            if (const auto kept = choices.settings.find(key);
                kept == choices.settings.end() || kept->second != text) {
                lost.push_back(key.substr(kFormulaPrefix.size()) + " = " + text);
            }
        }
        if (const auto span = earlier.settings.find(kSpanSetting);
            span != earlier.settings.end() && span->second != choices.span) {
            lost.push_back("the span '" + span->second + "'");
        }
        return lost;
    }

    dsp::JoinedCohort load(const std::filesystem::path& results,
                           const std::filesystem::path& groups,
                           const std::string& group_column) override {
        return load_cohort({results, groups, group_column});
    }

    dsp::SummarySource open_trends(const std::filesystem::path& results,
                                   std::vector<dsp::SummarySource::Member> chosen,
                                   const Progress& progress) override {
        try {
            return source_of_batch(results, std::move(chosen), progress);
        } catch (const Cancelled&) {
            throw;
        } catch (const Error& error) {
            throw Error(fmt::format("{}: {}", results.string(), error.what()));
        }
    }

    void save_statistics(const dsp::Comparison& comparison,
                         const std::filesystem::path& path) override {
        write_whole_file(path, comparison_csv(comparison));
    }

    void save_correlations(const dsp::Comparison& comparison,
                           const std::filesystem::path& path) override {
        write_whole_file(path, correlations_csv(comparison));
    }
};

}  // namespace

std::unique_ptr<QWidget> make_cohort_panel() {
    return std::make_unique<ui::CohortPanel>(std::make_unique<DesktopCohortServices>());
}

}  // namespace monro::app
