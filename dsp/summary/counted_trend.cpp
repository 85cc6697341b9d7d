#include "dsp/summary/counted_trend.h"

#include "dsp/formula/vocabulary.h"
#include "dsp/session/level_trends.h"

#include <algorithm>
#include <utility>

namespace monro::dsp {
namespace {

constexpr std::string_view kDoseInName = "_dose";

/// icp for icp_dose.
std::string summed_trend(const Quantity& dose) {
    return std::string(dose.name).erase(dose.name.find(kDoseInName), kDoseInName.size());
}

}  // namespace

bool is_running_total(const Quantity& trend) {
    return trend.name.find(kDoseInName) != std::string::npos && !is_formula_trend(trend.name);
}

bool is_formula_trend(std::string_view trend) {
    return formula::objection_to_name(trend).empty();
}

bool keeps_open_drain_apart(std::string_view trend) {
    return role_of_trend(trend) || is_formula_trend(trend);
}

Quantity averaged_quantity(const Quantity& trend) {
    if (is_running_total(trend)) {
        return {trend.name + "_per_h", trend.label + " an hour", trend.unit + "/h",
                "What the dose gained in an hour of valid time.", 2};
    }
    return {trend.name + "_mean", trend.label, trend.unit, trend.explanation, trend.decimals};
}

std::vector<std::string> trends_behind(const Quantity& trend) {
    return is_running_total(trend) ? std::vector<std::string>{trend.name, summed_trend(trend)}
                                   : std::vector<std::string>{trend.name};
}

CountedTrend::CountedTrend(const store::TrendHistory& history, const Quantity& trend,
                           bool with_open_drain) {
    const store::TrendColumn& column = history.trends.at(trend.name);
    ends_s.assign(column.ends_s().begin(), column.ends_s().end());
    values.assign(column.values().begin(), column.values().end());
    statuses.resize(values.size());
    const bool needs_closed_drain = !with_open_drain && keeps_open_drain_apart(trend.name);
    for (const store::NotedPeriod& period : column.noted(0, HUGE_VAL)) {
        Status status = Status::parse(period.note).without_countdown();
        const bool open = needs_closed_drain && status.has(Cause::DrainOpen);
        status = open ? Cause::DrainOpen : status;
        for (auto i = static_cast<std::size_t>(std::ranges::upper_bound(ends_s, period.from_s) -
                                               ends_s.begin());
             i < ends_s.size() && ends_s[i] <= period.to_s; ++i) {
            statuses[i] = status;
            open_s += open && !std::isnan(values[i]) ? kBlockSeconds : 0;
            values[i] = open ? kNoValue : values[i];
        }
    }
    if (is_running_total(trend)) {
        turn_into_gains(CountedTrend(history, Quantity{summed_trend(trend)}, false),
                        trend.name == "icp_dose");
    }
}

void CountedTrend::turn_into_gains(const CountedTrend& summed, bool of_excess) {
    open_s = summed.open_s;
    double total = 0;
    for (std::size_t i = 0; i < std::min(values.size(), summed.values.size()); ++i) {
        if (std::isnan(values[i])) {
            continue;
        }
        const double before = std::exchange(total, values[i]);
        const double gain = total - before;
        // A total stands still while there is nothing to sum, and falls when its stage starts anew.
        const bool known = !std::isnan(summed.values[i]);
        values[i] = known && gain >= 0 ? gain * 3600 / kBlockSeconds : kNoValue;
        // The total's own caveats are those of all the time before.
        statuses[i] = !known      ? summed.statuses[i]
                      : gain <= 0 ? Status()
                      : of_excess ? summed.statuses[i]
                                  : summed.statuses[i].negated();
    }
}

CountedTrend::Mean CountedTrend::mean(double from_s, double to_s) const {
    const auto first_after = [this](double time_s) {
        return static_cast<std::size_t>(
            std::ranges::upper_bound(ends_s, time_s + kBlockSeconds / 2) - ends_s.begin());
    };
    double sum = 0;
    double count = 0;
    Status caveats;
    std::map<Status, int> reasons;
    for (std::size_t i = first_after(from_s), end = first_after(to_s); i < end; ++i) {
        if (!std::isnan(values[i])) {
            sum += values[i];
            ++count;
            caveats |= statuses[i];
        } else if (!statuses[i].empty()) {
            ++reasons[statuses[i]];
        }
    }
    if (count > 0) {
        return {Reading::of(sum / count, caveats), count * kBlockSeconds};
    }
    const auto commonest =
        std::ranges::max_element(reasons, {}, [](const auto& each) { return each.second; });
    return {Reading::withheld(commonest == reasons.end() ? Cause::NoValidData : commonest->first)};
}

}  // namespace monro::dsp
