#pragma once

#include "core/signal/progress.h"
#include "dsp/statistics/rank_statistics.h"
#include "dsp/statistics/roc.h"

#include <string>
#include <vector>

namespace monro::dsp {

struct CohortColumn {
    std::string name;
    /// By recording; NaN where there is none.
    std::vector<double> values;
};

/// Recordings that are independent of each other, each in one group.
struct Cohort {
    std::vector<std::string> recordings;
    /// By recording.
    std::vector<std::string> groups;
    std::vector<CohortColumn> features;
    std::vector<CohortColumn> covariates;

    /// In the order in which they first appear.
    [[nodiscard]] std::vector<std::string> group_names() const;
    /// A column with NaN outside a group.
    [[nodiscard]] std::vector<double> within(const CohortColumn& column,
                                             const std::string& group) const;
};

/// A table of results joined with a table of groups.
struct JoinedCohort {
    Cohort cohort;
    /// The columns of the groups table that could hold the groups, and the one that does.
    std::vector<std::string> group_columns;
    std::string group_column;
    std::vector<std::string> warnings;
};

struct ComparisonOptions {
    /// Either may be empty where there are two groups. With neither, the controls are the group
    /// with a name such as "control", "healthy", "no" or "0", or else the first one.
    std::string cases;
    std::string controls;
    Correction correction = Correction::Holm;
};

struct FeatureComparison {
    std::string feature;
    Quartiles cases;
    Quartiles controls;
    MannWhitney test;
    double adjusted_p = kNoValue;
    Roc roc;
    Split split;
    double left_out_accuracy = kNoValue;
    /// Why something is withheld.
    std::string note;
};

struct CovariateCorrelation {
    std::string feature;
    std::string covariate;
    /// Empty for both groups together.
    std::string group;
    Spearman spearman;
    /// Among all features and covariates of the same group.
    double adjusted_p = kNoValue;
};

struct Comparison {
    /// As the cohort spells them.
    std::string cases;
    std::string controls;
    /// In the cohort's order.
    std::vector<FeatureComparison> features;
    std::vector<CovariateCorrelation> correlations;
};

/// Throws Error, listing the groups, unless the options name two of them.
[[nodiscard]] Comparison compare_groups(const Cohort& cohort, const ComparisonOptions& options,
                                        const Progress& progress = {});

}  // namespace monro::dsp
