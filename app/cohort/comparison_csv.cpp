#include "app/cohort/cohort_tables.h"
#include "core/signal/text.h"

#include <fmt/core.h>

namespace monro::app {
namespace {

/// Each with a comma before it.
std::string number_cells(std::initializer_list<double> values) {
    std::string cells;
    for (const double value : values) {
        cells += std::isnan(value) ? "," : fmt::format(",{:.10g}", value);
    }
    return cells;
}

std::string group_cells(const std::string& name, const dsp::Quartiles& group) {
    return fmt::format(",{},{}{}", csv_text(name), group.count,
                       number_cells({group.median, group.lower, group.upper}));
}

std::string side_cell(double value, bool above) {
    if (std::isnan(value)) {
        return ",";
    }
    return above ? ",higher" : ",lower";
}

}  // namespace

std::string comparison_csv(const dsp::Comparison& comparison) {
    std::string text =
        "feature,cases,cases_n,cases_median,cases_q1,cases_q3,controls,controls_n,controls_median,"
        "controls_q1,controls_q3,u,p,p_adjusted,cases_are,auc,auc_low,auc_high,auc_se,split,"
        "split_cases_are,split_sensitivity,split_specificity,split_accuracy,split_left_out_"
        "accuracy,"
        "youden,youden_sensitivity,youden_specificity,note\n";
    for (const dsp::FeatureComparison& row : comparison.features) {
        const dsp::Roc& roc = row.roc;
        const dsp::Split& split = row.split;
        text += csv_text(row.feature) + group_cells(comparison.cases, row.cases) +
                group_cells(comparison.controls, row.controls) +
                number_cells({row.test.u, row.test.p, row.adjusted_p}) +
                side_cell(roc.auc, roc.cases_higher) +
                number_cells({roc.auc, roc.low, roc.high, roc.standard_error, split.threshold}) +
                side_cell(split.threshold, split.cases_above) +
                number_cells({split.sensitivity, split.specificity, split.accuracy,
                              row.left_out_accuracy, roc.youden.threshold, roc.youden.sensitivity,
                              roc.youden.specificity}) +
                ',' + csv_text(row.note) + '\n';
    }
    return text;
}

std::string correlations_csv(const dsp::Comparison& comparison) {
    std::string text = "feature,covariate,group,n,rho,p,p_adjusted\n";
    for (const dsp::CovariateCorrelation& row : comparison.correlations) {
        text += fmt::format("{},{},{},{}{}\n", csv_text(row.feature), csv_text(row.covariate),
                            csv_text(row.group), row.spearman.count,
                            number_cells({row.spearman.rho, row.spearman.p, row.adjusted_p}));
    }
    return text;
}

std::string roc_csv(const dsp::Comparison& comparison) {
    std::string text = "feature,threshold,sensitivity,specificity\n";
    for (const dsp::FeatureComparison& row : comparison.features) {
        for (const dsp::Split& point : row.roc.curve) {
            const double threshold = std::isinf(point.threshold) ? kNoValue : point.threshold;
            text += csv_text(row.feature) +
                    number_cells({threshold, point.sensitivity, point.specificity}) + '\n';
        }
    }
    return text;
}

}  // namespace monro::app
