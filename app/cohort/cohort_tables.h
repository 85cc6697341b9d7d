#pragma once

#include "dsp/statistics/comparison.h"

#include <filesystem>

namespace monro::app {

struct CohortRequest {
    /// A batch's output folder, its summary, or any table with a recording's name in each row.
    std::filesystem::path results;
    /// A table of recordings, their groups and any covariates.
    std::filesystem::path groups;
    /// Empty: the column called "group", or else the one after the recordings' names.
    std::string group_column;
    /// Empty for all. A name may hold * for any text, and "cabv" is the 27 triangle parameters.
    std::vector<std::string> features;
    /// Of either table. Empty for the groups table's numbers, with any Rout and elastance.
    std::vector<std::string> covariates;
};

/// Joins the tables. A row of the groups table names a recording by its path, its file name, or
/// either without the extension. Throws Error if it names several, or one that is already named.
[[nodiscard]] dsp::JoinedCohort load_cohort(const CohortRequest& request);

/// Each is CSV with a heading.
[[nodiscard]] std::string comparison_csv(const dsp::Comparison& comparison);
[[nodiscard]] std::string correlations_csv(const dsp::Comparison& comparison);
[[nodiscard]] std::string roc_csv(const dsp::Comparison& comparison);

}  // namespace monro::app
