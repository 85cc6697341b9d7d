#pragma once

#include "core/signal/results.h"

#include <span>
#include <vector>

// How well one number tells cases from controls. Inputs are finite, and neither group is empty.
namespace monro::dsp {

/// Calls a recording a case when its value lies beyond a threshold.
struct Split {
    /// Midway between two neighbouring values; NaN where all are equal.
    double threshold = kNoValue;
    bool cases_above = true;
    double sensitivity = kNoValue;
    double specificity = kNoValue;
    double accuracy = kNoValue;
    /// Of a best split: the impurity that it removes, summed over the recordings.
    double gain = 0;
};

enum class Impurity : std::uint8_t { Gini, Entropy };

/// What a split that was fitted without one value makes of that value.
struct LeftOut {
    double gain = 0;
    bool right = false;
};

struct Roc {
    /// The direction in which the area is at least 0.5.
    bool cases_higher = true;
    double auc = kNoValue;
    /// By DeLong, DeLong and Clarke-Pearson (1988). It needs two values in each group.
    double standard_error = kNoValue;
    /// 95%, on the logit scale. NaN where the error is 0, as when the groups do not overlap.
    double low = kNoValue;
    double high = kNoValue;
    /// From calling none a case to calling all; the two ends have infinite thresholds.
    std::vector<Split> curve;
    /// The point with the largest sum of sensitivity and specificity.
    Split youden;
};

[[nodiscard]] Roc roc(std::span<const double> cases, std::span<const double> controls);
/// The split with the least impurity: a decision tree of one node. The lowest of equal ones.
[[nodiscard]] Split best_split(std::span<const double> cases, std::span<const double> controls,
                               Impurity impurity = Impurity::Gini);
/// For each of the cases, and then of the controls. Empty for a group of one, and for over 2000
/// values, where the outcome differs little from the fitted accuracy.
[[nodiscard]] std::vector<LeftOut> leave_each_out(std::span<const double> cases,
                                                  std::span<const double> controls,
                                                  Impurity impurity);

}  // namespace monro::dsp
