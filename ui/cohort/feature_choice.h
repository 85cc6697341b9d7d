#pragma once

#include "dsp/statistics/comparison.h"

#include <set>

class QWidget;

namespace monro::ui {

/// The features that are compared, and that the correction therefore counts.
struct FeatureChoice {
    /// With none of a cohort's among them, all of its features that repeat no other.
    std::set<std::string> names;
    double least_coverage = 0;
    dsp::Impurity impurity = dsp::Impurity::Gini;

    [[nodiscard]] std::vector<dsp::CohortColumn> among(const dsp::Cohort& cohort) const;
};

/// Empty if the user cancels.
[[nodiscard]] std::optional<FeatureChoice> ask_features(QWidget* parent, const dsp::Cohort& cohort,
                                                        FeatureChoice choice);

}  // namespace monro::ui
