#include "dsp/statistics/comparison.h"

#include "core/signal/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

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

/// Judges each recording by the feature whose split is the best without it.
class LeftOutChoice {
public:
    LeftOutChoice(const Cohort& cohort, const Comparison& comparison) {
        for (const std::string& group : {comparison.cases, comparison.controls}) {
            for (std::size_t i = 0; i < cohort.groups.size(); ++i) {
                if (cohort.groups[i] == group) {
                    order_.push_back(i);
                }
            }
        }
    }

    void offer(const CohortColumn& feature, std::span<const LeftOut> outcomes) {
        for (const std::size_t recording : order_) {
            if (!outcomes.empty() && !std::isnan(feature.values[recording])) {
                LeftOut& best = best_.try_emplace(recording, outcomes[0]).first->second;
                best = outcomes[0].gain > best.gain * (1 + 1e-12) ? outcomes[0] : best;
                outcomes = outcomes.subspan(1);
            }
        }
    }

    [[nodiscard]] double accuracy() const {
        return static_cast<double>(std::ranges::count_if(
                   best_, [](const auto& each) { return each.second.right; })) /
               static_cast<double>(best_.size());
    }

private:
    std::vector<std::size_t> order_;
    std::map<std::size_t, LeftOut> best_;
};

std::string compared_caveats(const Cohort& cohort, const CohortColumn& feature,
                             const Comparison& comparison) {
    Status all;
    int marked = 0;
    for (std::size_t i = 0; i < feature.caveats.size(); ++i) {
        if (!feature.caveats[i].empty() && !std::isnan(feature.values[i]) &&
            (cohort.groups[i] == comparison.cases || cohort.groups[i] == comparison.controls)) {
            all |= feature.caveats[i];
            ++marked;
        }
    }
    return marked == 0 ? ""
                       : fmt::format("in {} of the recordings, some blocks are marked \"{}\"",
                                     marked, all.text());
}

FeatureComparison compare_feature(const Cohort& cohort, const CohortColumn& feature,
                                  const Comparison& comparison, std::vector<LeftOut>& left_out) {
    const std::vector<double> cases = without_missing(cohort.within(feature, comparison.cases));
    const std::vector<double> controls =
        without_missing(cohort.within(feature, comparison.controls));
    FeatureComparison result{.feature = feature.name,
                             .cases = quartiles(cases),
                             .controls = quartiles(controls),
                             .caveats = compared_caveats(cohort, feature, comparison)};
    if (cases.size() < 2 || controls.size() < 2) {
        result.note = "a group has fewer than 2 values";
        return result;
    }
    result.split = best_split(cases, controls, comparison.impurity);
    if (std::isnan(result.split.threshold)) {
        result.note = "all values are equal";
        return result;
    }
    result.test = mann_whitney(cases, controls);
    result.roc = roc(cases, controls);
    left_out = leave_each_out(cases, controls, comparison.impurity);
    result.left_out_accuracy =
        static_cast<double>(std::ranges::count_if(left_out, &LeftOut::right)) /
        static_cast<double>(left_out.size());
    if (std::isnan(result.roc.low)) {
        result.note = "the groups do not overlap, so the AUC has no interval";
    }
    return result;
}

/// Whether a feature repeats one that has been tested.
bool is_repeated(const CohortColumn& feature, const Comparison& comparison) {
    return !feature.repeats.empty() &&
           std::ranges::any_of(comparison.features, [&](const FeatureComparison& row) {
               return row.feature == feature.repeats && !std::isnan(row.test.p);
           });
}

/// `p` has a value for each row, which is NaN unless it counts as a test.
template <class Row>
void adjust_rows(std::span<Row> rows, std::span<const double> p, Correction correction) {
    const std::vector<double> adjusted = adjust_p_values(p, correction);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        rows[i].adjusted_p = adjusted[i];
    }
}

/// `group` is empty for the cases and the controls together.
void correlate(const Cohort& cohort, const std::string& group, Correction correction,
               Comparison& comparison) {
    const std::size_t first = comparison.correlations.size();
    std::vector<double> p;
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
            if (feature.name != covariate.repeats) {
                const Spearman found = spearman(feature.values, values);
                comparison.correlations.push_back({feature.name, covariate.name, group, found});
                p.push_back(is_repeated(feature, comparison) ? kNoValue : found.p);
            }
        }
    }
    adjust_rows(std::span(comparison.correlations).subspan(first), p, correction);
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

std::vector<MeanInterval> Cohort::mean_pulse(std::vector<double> CohortPulses::* pulse,
                                             const std::string& group) const {
    std::vector<std::vector<double>> steps;
    for (std::size_t i = 0; i < pulses.size(); ++i) {
        const std::vector<double>& own = pulses[i].*pulse;
        for (std::size_t step = 0; groups[i] == group && step < own.size(); ++step) {
            steps.resize(std::max(steps.size(), step + 1));
            steps[step].push_back(own[step]);
        }
    }
    std::vector<MeanInterval> means(steps.size());
    std::ranges::transform(steps, means.begin(), mean_interval);
    return means;
}

std::string Cohort::require_coverage(double least) {
    std::size_t taken = 0;
    std::size_t thin = 0;
    for (CohortColumn& feature : features) {
        for (std::size_t i = 0; i < feature.coverage.size(); ++i) {
            if (!std::isnan(feature.values[i]) && feature.coverage[i] < least) {
                feature.values[i] = kNoValue;
                ++taken;
            }
            thin += !std::isnan(feature.values[i]) && feature.coverage[i] < 0.5 ? 1 : 0;
        }
    }
    std::vector<std::string> parts;
    if (taken > 0) {
        parts.push_back(
            fmt::format("{} of the values rest on under {:g}% of their recording, and "
                        "were left out",
                        taken, 100 * least));
    }
    if (thin > 0) {
        parts.push_back(fmt::format(
            "{} of the values that were compared rest on under half of their recording", thin));
    }
    return fmt::format("{}", fmt::join(parts, "; "));
}

std::string Comparison::describe() const {
    if (!best) {
        return {};
    }
    std::string text = fmt::format("p is adjusted for {} feature{}.", tests, tests == 1 ? "" : "s");
    if (tests > 1 && !std::isnan(best_left_out_accuracy)) {
        text += fmt::format(
            " {} splits best. Choosing feature and split without each recording gets {:.0f}% "
            "of them right.",
            features[*best].feature, 100 * best_left_out_accuracy);
    }
    return text;
}

Comparison compare_groups(const Cohort& cohort, const ComparisonOptions& options,
                          const Progress& progress) {
    Comparison comparison{.impurity = options.impurity};
    choose_groups(cohort, options, comparison);
    std::vector<std::vector<LeftOut>> left_out(cohort.features.size());
    for (std::size_t i = 0; i < left_out.size(); ++i) {
        report_progress(progress, static_cast<double>(i) / static_cast<double>(left_out.size()));
        comparison.features.push_back(
            compare_feature(cohort, cohort.features[i], comparison, left_out[i]));
    }
    LeftOutChoice choice(cohort, comparison);
    std::vector<double> p(left_out.size(), kNoValue);
    for (std::size_t i = 0; i < p.size(); ++i) {
        FeatureComparison& row = comparison.features[i];
        if (std::isnan(row.test.p)) {
            continue;
        }
        if (is_repeated(cohort.features[i], comparison)) {
            row.note = "it repeats " + cohort.features[i].repeats + ", which the correction counts";
            continue;
        }
        p[i] = row.test.p;
        ++comparison.tests;
        choice.offer(cohort.features[i], left_out[i]);
        if (!comparison.best ||
            row.split.gain > comparison.features[*comparison.best].split.gain * (1 + 1e-12)) {
            comparison.best = i;
        }
    }
    comparison.best_left_out_accuracy = choice.accuracy();
    adjust_rows(std::span(comparison.features), p, options.correction);
    for (const std::string& group : {std::string(), comparison.cases, comparison.controls}) {
        report_progress(progress, 1);
        correlate(cohort, group, options.correction, comparison);
    }
    return comparison;
}

}  // namespace monro::dsp
