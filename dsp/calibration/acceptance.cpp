#include "dsp/calibration/acceptance.h"

#include "core/formats/text/json_file.h"
#include "core/signal/byte_output.h"
#include "core/signal/error.h"
#include "dsp/calibration/bench_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace monro::dsp {
namespace {

constexpr double kNotMeasured = std::numeric_limits<double>::quiet_NaN();

using Found = const Identification&;
constexpr std::array<BenchFigure, 10> kBenchFigures{{
    {"natural_hz", "First mode (Hz)", 2,
     [](Found found) { return found.modes.front().natural_hz; }},
    {"damping", "Damping", 3, [](Found found) { return found.modes.front().damping; }},
    {"fit_percent", "Validation fit (%)", 1, [](Found found) { return found.fit_percent; }},
    {"usable_to_hz", "Usable band (Hz)", 1, [](Found found) { return found.usable_to_hz; }},
    {"repeat_error_percent", "Error of the unseen repeat (%)", 1,
     [](Found found) { return found.repeat_error_percent.value_or(kNotMeasured); }},
    {"static_gain", "Static gain", 3,
     [](Found found) { return found.channels ? found.channels->gain : kNotMeasured; }},
    {"offset_mmhg", "Offset (mmHg)", 2,
     [](Found found) { return found.channels ? found.channels->offset_mmhg : kNotMeasured; }, true},
    {"delay_ms", "Delay between channels (ms)", 1,
     [](Found found) { return found.channels ? 1000 * found.channels->delay_s : kNotMeasured; },
     true},
    {"slow_gain", "Gain of slow waves", 3,
     [](Found found) {
         const auto slow = worst_slow_wave(found.measured);
         return slow ? std::abs(slow->response) : kNotMeasured;
     }},
    {"hum_mmhg", "Mains hum (mmHg)", 2,
     [](Found found) {
         if (found.hum_hidden || std::ranges::any_of(found.hum, &MainsHum::at_least)) {
             return kNotMeasured;
         }
         return found.hum.empty() ? 0.0
                                  : std::ranges::max(found.hum, {}, &MainsHum::size_mmhg).size_mmhg;
     }},
}};

const BenchFigure& figure_of(const std::string& key) {
    std::vector<const char*> keys;
    for (const BenchFigure& figure : kBenchFigures) {
        if (key == figure.key) {
            return figure;
        }
        keys.push_back(figure.key);
    }
    throw Error(fmt::format("\"{}\" is no figure of a test; expected one of {}", key,
                            fmt::join(keys, ", ")));
}

void check_limits(const BenchLimits& limits) {
    for (const auto& [key, limit] : limits) {
        const BenchFigure& figure = figure_of(key);
        if (!(limit.least <= limit.most) || (std::isinf(limit.least) && std::isinf(limit.most))) {
            throw Error(
                fmt::format("{} needs a least, a most, or a least below its most", figure.label));
        }
    }
}

LimitCheck check_of(const BenchFigure& figure, FigureLimits limit, double value) {
    if (figure.about_zero && limit.least <= 0 && limit.most >= 0) {
        // A limit of 0 sets a sign, and no size.
        limit = {std::isinf(limit.least) && limit.most > 0 ? -limit.most : limit.least,
                 std::isinf(limit.most) && limit.least < 0 ? -limit.least : limit.most};
    }
    return {figure.key, value, limit.least, limit.most};
}

}  // namespace

std::span<const BenchFigure> bench_figures() {
    return kBenchFigures;
}

BenchLimits read_limits(const std::filesystem::path& path) {
    try {
        const nlohmann::json object = formats::parse_json(formats::read_json_text(path));
        if (!object.is_object()) {
            throw Error(R"(expected limits such as {"damping": {"least": 0.15, "most": 0.3}})");
        }
        BenchLimits limits;
        for (const auto& [key, entry] : object.items()) {
            const formats::JsonFields fields(entry, "a limit", {"least", "most"});
            FigureLimits& limit = limits[key];
            limit.least = entry.contains("least") ? fields.number("least") : limit.least;
            limit.most = entry.contains("most") ? fields.number("most") : limit.most;
        }
        check_limits(limits);
        return limits;
    } catch (const Error& error) {
        throw Error(path.string() + ": " + error.what());
    }
}

void write_limits(const std::filesystem::path& path, const BenchLimits& limits) {
    check_limits(limits);
    nlohmann::json object = nlohmann::json::object();
    for (const auto& [key, limit] : limits) {
        for (const auto& [side, value] :
             {std::pair("least", limit.least), std::pair("most", limit.most)}) {
            if (std::isfinite(value)) {
                object[key][side] = value;
            }
        }
    }
    write_file(path, object.dump(2) + "\n");
}

Identification with_limits(Identification found, const BenchLimits& limits) {
    for (const BenchFigure& figure : kBenchFigures) {
        if (const auto limit = limits.find(figure.key); limit != limits.end()) {
            found.checks.push_back(check_of(figure, limit->second, figure.of(found)));
        }
    }
    if (const auto gain = std::ranges::find(found.checks, "static_gain", &LimitCheck::key);
        found.channels && gain != found.checks.end() && gain->passed() &&
        std::min(gain->value - gain->least, gain->most - gain->value) <
            found.channels->gain_margin) {
        found.warnings.push_back(
            fmt::format("the static gain, {:.3f} ± {:.3f}, may lie outside the unit's limits; "
                        "use more steps or larger ones, and record both channels finely",
                        gain->value, found.channels->gain_margin));
        // No gain at all could be shown to pass.
        if (2 * found.channels->gain_margin > gain->most - gain->least) {
            gain->value = kNotMeasured;
        }
    }
    std::vector<std::string> failed;
    for (const LimitCheck& check : found.checks) {
        if (!check.passed()) {
            failed.push_back(describe_check(check));
        }
    }
    if (!failed.empty()) {
        found.warnings.push_back(
            fmt::format("it fails the unit's limits: {}", fmt::join(failed, "; ")));
    }
    return found;
}

std::string describe_check(const LimitCheck& check) {
    const BenchFigure& figure = figure_of(check.key);
    return fmt::format(
        "{} {}, for {}", figure.label,
        std::isnan(check.value)
            ? "not measured"
            : fmt::format("{:.{}f}", zero_if_rounded_away(check.value, figure.decimals),
                          figure.decimals),
        std::isinf(check.least)  ? fmt::format("at most {:g}", check.most)
        : std::isinf(check.most) ? fmt::format("at least {:g}", check.least)
                                 : fmt::format("{:g} to {:g}", check.least, check.most));
}

std::string describe_acceptance(const Identification& found) {
    if (found.checks.empty()) {
        return "not judged: no limits were given";
    }
    const auto failed =
        std::ssize(found.checks) - std::ranges::count_if(found.checks, &LimitCheck::passed);
    return failed == 0 ? "PASS, within the unit's limits"
                       : fmt::format("FAIL: {} {} the unit's limits", failed,
                                     failed == 1 ? "figure misses" : "figures miss");
}

}  // namespace monro::dsp
