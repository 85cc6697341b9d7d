#pragma once

#include "core/signal/progress.h"
#include "dsp/statistics/mean_interval.h"
#include "dsp/statistics/rank_statistics.h"
#include "dsp/statistics/roc.h"

#include <string>
#include <vector>

namespace monro::dsp {

struct CohortColumn {
    std::string name;
    /// By recording; NaN where there is none.
    std::vector<double> values;
    /// By recording, where it is known: the share of blocks or beats behind the value.
    std::vector<double> coverage;
    /// The feature that measures the same thing, as a trend does for a beat feature.
    std::string repeats;
    /// By recording, where they are known: those of the blocks behind the value.
    std::vector<Status> caveats;
};

/// A recording's mean pulses, each at even steps from its start to its end; or none.
struct CohortPulses {
    std::vector<double> cbfv;
    std::vector<double> cabv;
};

/// Recordings that are independent of each other, each in one group.
struct Cohort {
    std::vector<std::string> recordings;
    /// By recording.
    std::vector<std::string> groups;
    std::vector<CohortColumn> features;
    std::vector<CohortColumn> covariates;
    /// By recording, or empty.
    std::vector<CohortPulses> pulses;

    /// In the order in which they first appear.
    [[nodiscard]] std::vector<std::string> group_names() const;
    /// A column with NaN outside a group.
    [[nodiscard]] std::vector<double> within(const CohortColumn& column,
                                             const std::string& group) const;
    /// Over the recordings of a group, at each step.
    [[nodiscard]] std::vector<MeanInterval> mean_pulse(std::vector<double> CohortPulses::* pulse,
                                                       const std::string& group) const;
    /// Takes away the values that rest on less than this share of their recording. Returns a line
    /// on those, and on any that stay though they rest on under half; or nothing.
    std::string require_coverage(double least);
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
    Impurity impurity = Impurity::Gini;
};

struct FeatureComparison {
    std::string feature;
    Quartiles cases;
    Quartiles controls;
    MannWhitney test;
    /// NaN also for a feature that repeats another of those that are tested.
    double adjusted_p = kNoValue;
    Roc roc;
    Split split;
    double left_out_accuracy = kNoValue;
    /// Why something is withheld.
    std::string note;
    /// Those of the compared values, in words; or empty.
    std::string caveats;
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
    Impurity impurity = Impurity::Gini;
    /// The features that the correction counts.
    std::size_t tests = 0;
    /// Among those, the one whose split gains most; and the accuracy on each recording in turn
    /// when both the feature and its split are chosen without it.
    std::optional<std::size_t> best;
    double best_left_out_accuracy = kNoValue;

    /// Says those in a sentence or two; empty without a test.
    [[nodiscard]] std::string describe() const;
};

/// Throws Error, listing the groups, unless the options name two of them.
[[nodiscard]] Comparison compare_groups(const Cohort& cohort, const ComparisonOptions& options,
                                        const Progress& progress = {});

}  // namespace monro::dsp
