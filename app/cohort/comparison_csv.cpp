#include "app/cohort/cohort_tables.h"
#include "core/signal/csv_output.h"

#include <cmath>

namespace monro::app {
namespace {

void add_statistics(CsvBuilder& rows, std::initializer_list<double> values) {
    for (const double value : values) {
        rows.number(value, 10);
    }
}

void add_group(CsvBuilder& rows, const std::string& name, const dsp::Quartiles& group) {
    rows.text(name).verbatim(std::to_string(group.count));
    add_statistics(rows, {group.median, group.lower, group.upper});
}

std::string_view side_word(double value, bool above) {
    if (std::isnan(value)) {
        return "";
    }
    return above ? "higher" : "lower";
}

}  // namespace

std::string comparison_csv(const dsp::Comparison& comparison) {
    CsvBuilder rows(
        "feature,cases,cases_n,cases_median,cases_q1,cases_q3,controls,controls_n,controls_median,"
        "controls_q1,controls_q3,u,p,p_adjusted,cases_are,auc,auc_low,auc_high,auc_se,split,"
        "split_cases_are,split_sensitivity,split_specificity,split_accuracy,split_left_out_"
        "accuracy,"
        "youden,youden_sensitivity,youden_specificity,note,split_by,best_left_out_accuracy,"
        "caveats\n");
    for (const dsp::FeatureComparison& row : comparison.features) {
        const dsp::Roc& roc = row.roc;
        const dsp::Split& split = row.split;
        rows.text(row.feature);
        add_group(rows, comparison.cases, row.cases);
        add_group(rows, comparison.controls, row.controls);
        add_statistics(rows, {row.test.u, row.test.p, row.adjusted_p});
        rows.text(side_word(roc.auc, roc.cases_higher));
        add_statistics(rows, {roc.auc, roc.low, roc.high, roc.standard_error, split.threshold});
        rows.text(side_word(split.threshold, split.cases_above));
        add_statistics(rows,
                       {split.sensitivity, split.specificity, split.accuracy, row.left_out_accuracy,
                        roc.youden.threshold, roc.youden.sensitivity, roc.youden.specificity});
        rows.text(row.note).text(comparison.impurity == dsp::Impurity::Gini ? "gini" : "entropy");
        const bool best = comparison.best && &row == &comparison.features[*comparison.best];
        add_statistics(rows, {best ? comparison.best_left_out_accuracy : kNoValue});
        rows.text(row.caveats).end_row();
    }
    return rows.take();
}

std::string correlations_csv(const dsp::Comparison& comparison) {
    CsvBuilder rows("feature,covariate,group,n,rho,p,p_adjusted\n");
    for (const dsp::CovariateCorrelation& row : comparison.correlations) {
        rows.text(row.feature).text(row.covariate).text(row.group);
        rows.verbatim(std::to_string(row.spearman.count));
        add_statistics(rows, {row.spearman.rho, row.spearman.p, row.adjusted_p});
        rows.end_row();
    }
    return rows.take();
}

std::string roc_csv(const dsp::Comparison& comparison) {
    CsvBuilder rows("feature,threshold,sensitivity,specificity\n");
    for (const dsp::FeatureComparison& row : comparison.features) {
        for (const dsp::Split& point : row.roc.curve) {
            const double threshold = std::isinf(point.threshold) ? kNoValue : point.threshold;
            add_statistics(rows.text(row.feature),
                           {threshold, point.sensitivity, point.specificity});
            rows.end_row();
        }
    }
    return rows.take();
}

}  // namespace monro::app
