#include "dsp/summary/period_summary.h"

#include "core/signal/text.h"
#include "dsp/evd/drain/clamp_reading.h"
#include "dsp/evd/drain/open_time.h"
#include "dsp/session/span_dose.h"
#include "dsp/stage/context.h"

#include <algorithm>
#include <cctype>
#include <tuple>

namespace monro::dsp {
namespace {

// CPP this far under its optimum counts as an insult (Svedung Wettervik et al. 2023).
constexpr double kUnderOptimumMmhg = 5;
// In a longer closing, what is still unsettled is the patient.
constexpr double kLongestClimbSeconds = 900;

/// One measure's blocks, with the caveats of those that count and the reason of those that do not.
class Tally {
public:
    void add(const Reading& reading) {
        if (!reading.has_value()) {
            ++reasons_[reading.status];
            return;
        }
        sum_ += reading.value;
        least_ = std::fmin(least_, reading.value);
        most_ = std::fmax(most_, reading.value);
        caveats_ |= reading.status;
        ++count_;
    }
    /// Adds `value`, which was worked out from these.
    void add(double value, std::initializer_list<const Reading*> inputs) {
        add(Reading::derived(value, inputs));
    }

    void qualify(Cause caveat) { caveats_ |= caveat; }

    [[nodiscard]] double seconds() const { return count_ * kBlockSeconds; }
    [[nodiscard]] Reading mean() const { return result(sum_ / count_); }
    [[nodiscard]] Reading percent() const { return result(100 * sum_ / count_); }
    [[nodiscard]] Reading least() const { return result(least_); }
    [[nodiscard]] Reading most() const { return result(most_); }

private:
    [[nodiscard]] Reading result(double value) const {
        if (count_ > 0) {
            return Reading::of(value, caveats_);
        }
        const auto commonest =
            std::ranges::max_element(reasons_, {}, [](const auto& each) { return each.second; });
        return Reading::withheld(commonest == reasons_.end() || commonest->first.empty()
                                     ? Cause::NoValidData
                                     : commonest->first);
    }

    double sum_ = 0;
    double count_ = 0;
    double least_ = kNoValue;
    double most_ = kNoValue;
    Status caveats_;
    std::map<Status, int> reasons_;
};

Reading drained_in(const std::vector<Event>& events, double from_s, double to_s) {
    Reading total = Reading::withheld(std::string("none entered"));
    for (const Event& event : events) {
        const double inside_s =
            std::min(to_s, event.time_s + event.duration_s) - std::max(from_s, event.time_s);
        const bool at_once = event.duration_s <= 0 && event.time_s >= from_s && event.time_s < to_s;
        if (event.kind == event_kind::kDrained && event.value >= 0 && (at_once || inside_s > 0)) {
            total = {std::fmax(total.value, 0) +
                     event.value * (at_once ? 1 : inside_s / event.duration_s)};
        }
    }
    return total;
}

struct ClampCount {
    double all = 0;
    double settled = 0;
    double last = kNoValue;
    double most = kNoValue;
    /// The time in closings that did not settle.
    double climbing_s = 0;
};

ClampCount clamps_in(const std::vector<Event>& events, double from_s, double to_s) {
    ClampCount count;
    for (const Event& clamp : clamps_among(events)) {
        if (clamp.kind != kSettledClamp) {
            const double climbed_s =
                clamp.time_s + std::min(clamp.duration_s, kLongestClimbSeconds);
            count.climbing_s +=
                std::max(0.0, std::min(to_s, climbed_s) - std::max(from_s, clamp.time_s));
        }
        if (const double end_s = clamp.time_s + clamp.duration_s; end_s > from_s && end_s <= to_s) {
            ++count.all;
            if (clamp.kind == kSettledClamp) {
                count = {count.all, count.settled + 1, clamp.value,
                         std::fmax(count.most, clamp.value), count.climbing_s};
            }
        }
    }
    return count;
}

}  // namespace

const std::vector<std::string>& summarised_trend_names() {
    static const std::vector<std::string> names{"icp", "cpp", "prx", "p2p1", "cppopt", "cpp_lower"};
    return names;
}

const std::vector<Quantity>& summary_measures() {
    static const std::vector<Quantity> measures{
        {"icp_mean", "Mean ICP", "mmHg", "The mean of the valid 10 s means.", 0},
        {"cpp_mean", "Mean CPP", "mmHg", "The mean of the valid 10 s means.", 0},
        {"icp_dose", "ICP dose", "mmHg h", "ICP above its target, summed over the period.", 1},
        {"cpp_dose", "CPP dose", "mmHg h", "CPP below its target, summed over the period.", 1},
        {"icp_max", "Highest ICP", "mmHg", "The highest 10 s mean.", 0},
        {"cpp_min", "Lowest CPP", "mmHg", "The lowest 10 s mean.", 0},
        {"icp_in_target", "ICP in target", "%", "Share of the valid time at or under the target.",
         0},
        {"cpp_in_target", "CPP in target", "%", "Share of the valid time at or over the target.",
         0},
        {"prx_mean", "Mean PRx", "", "The mean of the valid values that no single step decides.",
         2},
        {"prx_impaired", "PRx impaired", "%",
         "Share of the valid time above the limit of reactivity.", 0},
        {"p2p1_mean", "Mean P2/P1", "", "The mean of the valid values.", 2},
        {"cppopt_mean", "Mean CPPopt", "mmHg", "The mean of the valid values.", 0},
        {"delta_cpp_mean", "CPP less CPPopt", "mmHg", "The mean difference while both are known.",
         0},
        {"cpp_below_optimum", "CPP under its optimum", "%",
         "Share of that time with CPP over 5 mmHg under CPPopt.", 0},
        {"cpp_below_lower", "CPP under its lower limit", "%",
         "Share of the time with a known lower limit of reactivity.", 0},
        {"drained_ml", "CSF drained", "mL", "The sum of the volumes that staff entered.", 1},
        {"icp_valid", "Valid ICP", "%", "Share of the period with a value.", 0},
        {"cpp_valid", "Valid CPP", "%", "Share of the period with a value.", 0},
        {"prx_valid", "Valid PRx", "%", "Share of the period with a value.", 0},
        {"cppopt_valid", "Valid CPPopt", "%", "Share of the period with both CPP and CPPopt.", 0},
        {"cpp_lower_valid", "Valid lower limit", "%",
         "Share of the period with both CPP and its lower limit.", 0},
        {"drain_open", "Drain open", "%",
         "Share of the period with ICP through an open drain, which the ICP and CPP columns above "
         "leave out.",
         0},
        {"icp_open", "ICP with the drain open", "mmHg", "The mean in that time.", 0},
        {"icp_open_dose", "ICP dose with the drain open", "mmHg h", "The dose in that time.", 1},
        {"clamps", "Closings", "", "The closings of the drain that ended in the period.", 0},
        {"clamps_settled", "Settled closings", "", "Those of them whose ICP settled.", 0},
        {"clamp_last", "Last settled reading", "mmHg", "The ICP of the last of those.", 0},
        {"clamp_max", "Highest settled reading", "mmHg", "The ICP of the highest.", 0}};
    return measures;
}

PeriodSummary summarise_period(const store::TrendHistory& history, double from_s, double to_s) {
    // An entry that was made just now belongs to a period that runs on.
    const double until_s = to_s < history.end_s ? to_s : std::numeric_limits<double>::max();
    const Reading drained = drained_in(history.events, from_s, until_s);
    const ClampCount clamps = clamps_in(history.events, from_s, until_s);
    from_s = std::clamp(from_s, 0.0, history.end_s);
    to_s = std::clamp(to_s, from_s, history.end_s);
    const double prx_limit =
        parse_number(history.settings.at("cppopt.prx_limit")).value_or(kNoValue);
    std::map<std::string_view, Tally> of;
    const std::span<const double> ends_s = history.trends.at("icp").ends_s();
    for (auto end = std::ranges::upper_bound(ends_s, from_s + kBlockSeconds / 2);
         end != ends_s.end() && *end <= to_s + kBlockSeconds / 2; ++end) {
        const auto take = [&](std::string_view name) {
            Reading reading = history.trends.find(name)->second.at(*end);
            if (name == "icp" || name == "cpp") {
                reading = while_measured(reading);
            }
            of[name].add(reading);
            return reading;
        };
        take("icp");
        const Reading cpp = take("cpp");
        const Reading prx = take("prx");
        const Reading optimum = take("cppopt");
        const Reading lower = take("cpp_lower");
        take("p2p1");
        of["prx_impaired"].add(prx.value > prx_limit ? 1 : 0, {&prx});
        of["delta"].add(cpp.value - optimum.value, {&optimum, &cpp});
        of["under"].add(cpp.value < optimum.value - kUnderOptimumMmhg ? 1 : 0, {&optimum, &cpp});
        of["below"].add(cpp.value < lower.value ? 1 : 0, {&lower, &cpp});
    }
    // Such a period tells more of the drain's chamber than of the patient.
    if (2 * clamps.climbing_s > of["icp"].seconds()) {
        of["icp"].qualify(Cause::Settling);
        of["cpp"].qualify(Cause::Settling);
    }
    // The dose, and the share of the valid time in target.
    const auto against_target = [&](Role role) {
        const SpanDose span = span_dose(
            role, history.trends.at(trend_name(role, 0)),
            dose_thresholds(role, history.settings, history.events, from_s, to_s + kBlockSeconds),
            from_s, to_s);
        const Reading mean = of[role_name(role)].mean();
        return std::tuple(mean.has_value() ? span.dose : mean,
                          Reading::derived(100 * (1 - span.beyond_s / span.known_s), {&mean}),
                          span);
    };
    const auto [icp_dose, icp_in_target, icp_span] = against_target(Role::Icp);
    const auto [cpp_dose, cpp_in_target, cpp_span] = against_target(Role::Cpp);
    const auto valid = [&](const char* name) {
        return Reading{std::min(100.0, 100 * of[name].seconds() / std::max(to_s - from_s, 1.0))};
    };
    return {
        from_s,
        to_s,
        {{"icp_mean", of["icp"].mean()},
         {"cpp_mean", of["cpp"].mean()},
         {"icp_dose", icp_dose},
         {"cpp_dose", cpp_dose},
         {"icp_max", of["icp"].most()},
         {"cpp_min", of["cpp"].least()},
         {"icp_in_target", icp_in_target},
         {"cpp_in_target", cpp_in_target},
         {"prx_mean", of["prx"].mean()},
         {"prx_impaired", of["prx_impaired"].percent()},
         {"p2p1_mean", of["p2p1"].mean()},
         {"cppopt_mean", of["cppopt"].mean()},
         {"delta_cpp_mean", of["delta"].mean()},
         {"cpp_below_optimum", of["under"].percent()},
         {"cpp_below_lower", of["below"].percent()},
         {"drained_ml", drained},
         {"icp_valid", valid("icp")},
         {"cpp_valid", valid("cpp")},
         {"prx_valid", valid("prx")},
         {"cppopt_valid", valid("delta")},
         {"cpp_lower_valid", valid("below")},
         {"drain_open", {std::min(100.0, 100 * icp_span.open_s / std::max(to_s - from_s, 1.0))}},
         {"icp_open", {icp_span.open_mean}},
         {"icp_open_dose", {icp_span.open_dose}},
         {"clamps", {clamps.all}},
         {"clamps_settled", {clamps.settled}},
         {"clamp_last", {clamps.last}},
         {"clamp_max", {clamps.most}}}};
}

std::vector<Event> events_called(const std::vector<Event>& events, std::string_view name) {
    const std::string wanted = to_lower(trim(name));
    std::vector<Event> found;
    std::ranges::copy_if(events, std::back_inserter(found), [&](const Event& event) {
        const std::string text = to_lower(event.text);
        const bool worded = event.kind == event_kind::kNote || event.kind == event_kind::kDrug;
        return event.kind == wanted ||
               (worded && text.starts_with(wanted) &&
                std::isalnum(static_cast<unsigned char>(text[wanted.size()])) == 0);
    });
    std::ranges::stable_sort(found, {}, &Event::time_s);
    return found;
}

}  // namespace monro::dsp
