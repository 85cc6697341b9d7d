#pragma once

#include "core/signal/settings.h"
#include "dsp/statistics/comparison.h"
#include "dsp/summary/summary_source.h"

#include <filesystem>

namespace monro::ui {

/// As the options of `monro-cli batch`.
struct BatchChoices {
    Settings settings;
    bool join = false;
    std::string span;
    double infusion_rate = 0;
};

/// What the cohort panel needs from the application. Called on a worker thread; failures are
/// thrown as Error.
class CohortServices {
public:
    virtual ~CohortServices() = default;
    /// Returns what was done, and a line for each file that failed.
    virtual std::vector<std::string> run_batch(const std::filesystem::path& folder,
                                               const std::filesystem::path& out,
                                               const BatchChoices& choices,
                                               const Progress& progress) = 0;
    /// The formulas and the span of the results in `out` that such a batch would replace.
    virtual std::vector<std::string> would_lose(const std::filesystem::path& out,
                                                const BatchChoices& choices) = 0;
    /// An empty `group_column` lets the table decide.
    virtual dsp::JoinedCohort load(const std::filesystem::path& results,
                                   const std::filesystem::path& groups,
                                   const std::string& group_column) = 0;
    /// Of all the recordings, where none are chosen.
    virtual dsp::SummarySource open_trends(const std::filesystem::path& results,
                                           std::vector<dsp::SummarySource::Member> chosen,
                                           const Progress& progress) = 0;
    virtual void save_statistics(const dsp::Comparison& comparison,
                                 const std::filesystem::path& path) = 0;
    virtual void save_correlations(const dsp::Comparison& comparison,
                                   const std::filesystem::path& path) = 0;
};

}  // namespace monro::ui
