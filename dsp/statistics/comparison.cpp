#include "dsp/statistics/comparison.h"

#include "core/signal/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace monro::dsp {
namespace {

bool names_controls(const std::string& group) {
    constexpr std::array<std::string_view, 11> words{"control", "controls", "ctrl",     "healthy",
                                                     "normal",  "negative", "no",       "false",
                                                     "0",       "hc",       "reference"};
    return std::ranges::find(words, to_lower(group)) != words.end();
}

void choose_groups(const Cohort& cohort, const ComparisonOptions& options, Comparison& comparison) {
    const std::vector<std::string> names = cohort.group_names();
    const auto refuse = [&names](std::string_view problem) {
        const auto shown = std::span(names).first(std::min<std::size_t>(names.size(), 12));
        return Error(fmt::format("{}; the groups are {}{}", problem, fmt::join(shown, ", "),
                                 shown.size() < names.size() ? " and more" : ""));
    };
    const auto spelt = [&](const std::string& wanted) {
        const auto found = std::ranges::find(names, to_lower(wanted), to_lower);
        if (found == names.end() && !wanted.empty()) {
            throw refuse(fmt::format("no recording is in group '{}'", wanted));
        }
        return wanted.empty() ? wanted : *found;
    };
    comparison.cases = spelt(options.cases);
    comparison.controls = spelt(options.controls);
    if (names.size() == 2) {
        const auto other = [&names](const std::string& name) {
            return names[name == names[0] ? 1 : 0];
        };
        if (comparison.controls.empty()) {
            comparison.controls = comparison.cases.empty() ? names[names_controls(names[1]) ? 1 : 0]
                                                           : other(comparison.cases);
        }
        comparison.cases = comparison.cases.empty() ? other(comparison.controls) : comparison.cases;
    }
    if (comparison.cases.empty() || comparison.controls.empty() ||
        comparison.cases == comparison.controls) {
        throw refuse("name one group as the cases and another as the controls");
    }
}

std::vector<double> without_missing(std::vector<double> values) {
    std::erase_if(values, [](double value) { return std::isnan(value); });
    return values;
}

FeatureComparison compare_feature(const std::string& name, const std::vector<double>& cases,
                                  const std::vector<double>& controls) {
    FeatureComparison result{
        .feature = name, .cases = quartiles(cases), .controls = quartiles(controls)};
    if (cases.size() < 2 || controls.size() < 2) {
        result.note = "a group has fewer than 2 values";
        return result;
    }
    result.split = best_split(cases, controls);
    if (std::isnan(result.split.threshold)) {
        result.note = "all values are equal";
        return result;
    }
    result.test = mann_whitney(cases, controls);
    result.roc = roc(cases, controls);
    result.left_out_accuracy = left_out_accuracy(cases, controls);
    if (std::isnan(result.roc.low)) {
        result.note = "the groups do not overlap, so the AUC has no interval";
    }
    return result;
}

template <class Row, class PValue>
void adjust_rows(std::span<Row> rows, Correction correction, const PValue& p_of) {
    std::vector<double> p;
    std::ranges::transform(rows, std::back_inserter(p), p_of);
    p = adjust_p_values(p, correction);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        rows[i].adjusted_p = p[i];
    }
}

/// `group` is empty for the cases and the controls together.
void correlate(const Cohort& cohort, const std::string& group, Correction correction,
               Comparison& comparison) {
    const std::size_t first = comparison.correlations.size();
    for (const CohortColumn& covariate : cohort.covariates) {
        std::vector<double> values = covariate.values;
        for (std::size_t i = 0; i < values.size(); ++i) {
            const std::string& own = cohort.groups[i];
            const bool inside = group.empty()
                                    ? own == comparison.cases || own == comparison.controls
                                    : own == group;
            values[i] = inside ? values[i] : kNoValue;
        }
        for (const CohortColumn& feature : cohort.features) {
            comparison.correlations.push_back(
                {feature.name, covariate.name, group, spearman(feature.values, values)});
        }
    }
    adjust_rows(std::span(comparison.correlations).subspan(first), correction,
                [](const CovariateCorrelation& row) { return row.spearman.p; });
}

}  // namespace

std::vector<std::string> Cohort::group_names() const {
    std::vector<std::string> names;
    for (const std::string& group : groups) {
        if (std::ranges::find(names, group) == names.end()) {
            names.push_back(group);
        }
    }
    return names;
}

std::vector<double> Cohort::within(const CohortColumn& column, const std::string& group) const {
    std::vector<double> values = column.values;
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = groups[i] == group ? values[i] : kNoValue;
    }
    return values;
}

Comparison compare_groups(const Cohort& cohort, const ComparisonOptions& options,
                          const Progress& progress) {
    Comparison comparison;
    choose_groups(cohort, options, comparison);
    for (const CohortColumn& feature : cohort.features) {
        report_progress(progress, static_cast<double>(comparison.features.size()) /
                                      static_cast<double>(cohort.features.size()));
        comparison.features.push_back(
            compare_feature(feature.name, without_missing(cohort.within(feature, comparison.cases)),
                            without_missing(cohort.within(feature, comparison.controls))));
    }
    adjust_rows(std::span(comparison.features), options.correction,
                [](const FeatureComparison& row) { return row.test.p; });
    for (const std::string& group : {std::string(), comparison.cases, comparison.controls}) {
        report_progress(progress, 1);
        correlate(cohort, group, options.correction, comparison);
    }
    return comparison;
}

}  // namespace monro::dsp
