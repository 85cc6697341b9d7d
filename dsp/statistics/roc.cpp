#include "dsp/statistics/roc.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr double kNormalQuantile975 = 1.959963984540054;
constexpr std::size_t kMostLeftOut = 2000;

struct Tally {
    double cases = 0;
    double controls = 0;

    [[nodiscard]] double all() const { return cases + controls; }
    [[nodiscard]] Tally operator-(const Tally& other) const {
        return {cases - other.cases, controls - other.controls};
    }
    void operator+=(const Tally& other) {
        cases += other.cases;
        controls += other.controls;
    }
};

/// The distinct values in rising order, and who has each.
using Levels = std::vector<std::pair<double, Tally>>;

Levels levels_of(std::span<const double> cases, std::span<const double> controls) {
    std::map<double, Tally> levels;
    for (const double value : cases) {
        ++levels[value].cases;
    }
    for (const double value : controls) {
        ++levels[value].controls;
    }
    return {levels.begin(), levels.end()};
}

Tally total_of(std::span<const double> cases, std::span<const double> controls) {
    return {static_cast<double>(cases.size()), static_cast<double>(controls.size())};
}

Split split_at(double threshold, bool cases_above, const Tally& below, const Tally& total) {
    const Tally called = cases_above ? total - below : below;
    const double spared = total.controls - called.controls;
    return {threshold, cases_above, called.cases / total.cases, spared / total.controls,
            (called.cases + spared) / total.all()};
}

/// Times the number of recordings.
double impurity_of(const Tally& side, Impurity kind) {
    if (side.cases == 0 || side.controls == 0) {
        return 0;
    }
    return kind == Impurity::Gini ? 2 * side.cases * side.controls / side.all()
                                  : side.cases * std::log2(side.all() / side.cases) +
                                        side.controls * std::log2(side.all() / side.controls);
}

Split purest_split(const Levels& levels, const Tally& total, Impurity kind) {
    Split best;
    double least = HUGE_VAL;
    Tally below;
    double previous = 0;
    for (const auto& [value, tally] : levels) {
        if (tally.all() == 0) {
            continue;
        }
        if (below.all() > 0) {
            const Tally above = total - below;
            const double impurity = impurity_of(below, kind) + impurity_of(above, kind);
            if (impurity < least * (1 - 1e-12)) {
                least = impurity;
                best =
                    split_at(std::midpoint(previous, value),
                             above.cases / above.all() >= below.cases / below.all(), below, total);
            }
        }
        below += tally;
        previous = value;
    }
    best.gain = std::max(0.0, impurity_of(total, kind) - least);
    return best;
}

/// Sets the area for cases being higher, and its error.
void measure_area(const Levels& levels, const Tally& total, Roc& result) {
    // A value's placement is the share of the other group that it is ordered rightly against.
    const auto for_placements = [&](const auto& visit) {
        Tally below;
        for (const auto& [value, tally] : levels) {
            visit(tally, (below.controls + tally.controls / 2) / total.controls,
                  1 - (below.cases + tally.cases / 2) / total.cases);
            below += tally;
        }
    };
    double sum = 0;
    for_placements([&](const Tally& tally, double of_case, double /*of_control*/) {
        sum += tally.cases * of_case;
    });
    result.auc = sum / total.cases;
    Tally squares;
    for_placements([&](const Tally& tally, double of_case, double of_control) {
        squares += {tally.cases * std::pow(of_case - result.auc, 2),
                    tally.controls * std::pow(of_control - result.auc, 2)};
    });
    if (total.cases > 1 && total.controls > 1) {
        result.standard_error =
            std::sqrt(squares.cases / (total.cases * (total.cases - 1)) +
                      squares.controls / (total.controls * (total.controls - 1)));
    }
}

}  // namespace

Roc roc(std::span<const double> cases, std::span<const double> controls) {
    const Levels levels = levels_of(cases, controls);
    const Tally total = total_of(cases, controls);
    Roc result;
    measure_area(levels, total, result);
    result.cases_higher = result.auc >= 0.5 - 1e-12;
    result.auc = result.cases_higher ? result.auc : 1 - result.auc;
    if (result.standard_error > 1e-12) {
        const double odds = result.auc / (1 - result.auc);
        const double factor =
            std::exp(kNormalQuantile975 * result.standard_error / (result.auc * (1 - result.auc)));
        result.low = odds / (odds + factor);
        result.high = odds / (odds + 1 / factor);
    }
    Tally below;
    result.curve.push_back(split_at(-HUGE_VAL, result.cases_higher, below, total));
    double best_sum = 0;
    for (std::size_t i = 0; i < levels.size(); ++i) {
        below += levels[i].second;
        const bool last = i + 1 == levels.size();
        const Split point =
            split_at(last ? HUGE_VAL : std::midpoint(levels[i].first, levels[i + 1].first),
                     result.cases_higher, below, total);
        result.curve.push_back(point);
        if (!last && point.sensitivity + point.specificity > best_sum + 1e-12) {
            best_sum = point.sensitivity + point.specificity;
            result.youden = point;
        }
    }
    if (result.cases_higher) {
        std::ranges::reverse(result.curve);
    }
    return result;
}

Split best_split(std::span<const double> cases, std::span<const double> controls,
                 Impurity impurity) {
    return purest_split(levels_of(cases, controls), total_of(cases, controls), impurity);
}

std::vector<LeftOut> leave_each_out(std::span<const double> cases, std::span<const double> controls,
                                    Impurity impurity) {
    std::vector<LeftOut> outcomes;
    if (cases.size() < 2 || controls.size() < 2 || cases.size() + controls.size() > kMostLeftOut) {
        return outcomes;
    }
    const Tally total = total_of(cases, controls);
    Levels levels = levels_of(cases, controls);
    for (const bool is_case : {true, false}) {
        const Tally one = is_case ? Tally{1, 0} : Tally{0, 1};
        for (const double value : is_case ? cases : controls) {
            Tally& tally =
                std::ranges::lower_bound(levels, value, {}, &Levels::value_type::first)->second;
            tally = tally - one;
            const Split split = purest_split(levels, total - one, impurity);
            tally += one;
            const bool called_case = (value > split.threshold) == split.cases_above;
            outcomes.push_back({split.gain, called_case == is_case});
        }
    }
    return outcomes;
}

}  // namespace monro::dsp
