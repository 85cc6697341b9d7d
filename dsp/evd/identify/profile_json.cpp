#include "dsp/evd/identify/identification.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <numbers>

namespace monro::dsp {
namespace {

double rounded(double value) {
    return std::round(value * 1000) / 1000;
}

void add_bench_figures(nlohmann::ordered_json& json, const Identification& found) {
    if (const auto& channels = found.channels) {
        json["static_gain"] = rounded(channels->gain);
        if (channels->gain_margin > 0) {
            json["static_gain_margin"] = rounded(channels->gain_margin);
        }
        if (channels->drift_mmhg_per_min != 0) {
            json["drift_mmhg_per_min"] = rounded(channels->drift_mmhg_per_min);
        }
        json["offset_mmhg"] = rounded(channels->offset_mmhg);
        json["delay_ms"] = rounded(1000 * channels->delay_s);
        json["delay_margin_ms"] = rounded(1000 * channels->delay_margin_s);
    }
    if (const double valve_s = found.valve_lag_s + found.valve_ramp_s; valve_s > 0) {
        json["valve_ms"] = rounded(1000 * valve_s);
    }
    for (const MainsHum& line : found.hum) {
        json["hum"].push_back({{"frequency_hz", rounded(line.frequency_hz)},
                               {"size_mmhg", rounded(line.size_mmhg)},
                               {"at_least", line.at_least}});
    }
    for (const MeasuredResponse& point : slow_waves(found.measured)) {
        nlohmann::ordered_json& table = json["slow_response"];
        table["frequency_hz"].push_back(rounded(point.frequency_hz));
        table["gain_db"].push_back(rounded(20 * std::log10(std::abs(point.response))));
        table["phase_degrees"].push_back(
            rounded(std::arg(point.response) * 180 / std::numbers::pi));
    }
    if (found.repeat_error_percent) {
        json["repeat_error_percent"] = rounded(*found.repeat_error_percent);
    }
    if (!found.checks.empty()) {
        json["passed"] = std::ranges::all_of(found.checks, &LimitCheck::passed);
    }
    for (const LimitCheck& check : found.checks) {
        json["limits"][check.key] = {{"value", check.value},
                                     {"least", check.least},
                                     {"most", check.most},
                                     {"passed", check.passed()}};
    }
}

}  // namespace

std::string profile_json(const Identification& found, const std::string& name,
                         const std::string& method, const std::string& date) {
    return profile_json(found, {name, method, date});
}

std::string profile_json(const Identification& found, const ProfileLabel& label) {
    nlohmann::ordered_json json{{"version", 1},
                                {"name", label.name},
                                {"drain", label.drain},
                                {"tubing", label.tubing},
                                {"date", label.date},
                                {"method", label.method},
                                {"denominator", denominator_of(found.modes)}};
    for (const DrainMode& mode : found.modes) {
        json["natural_hz"].push_back(mode.natural_hz);
        json["damping"].push_back(mode.damping);
    }
    if (found.classical) {
        json["classical"] = {{"natural_hz", found.classical->natural_hz},
                             {"damping", found.classical->damping}};
    }
    json["fit_percent"] = found.fit_percent;
    json["fit_by_order_percent"] = found.fit_by_order_percent;
    json["usable_band_hz"] = {0, found.usable_to_hz};
    json["warnings"] = found.warnings;
    json["serial_numbers"] = {{"drain", label.drain_serial},
                              {"transducer", label.transducer_serial},
                              {"reference", label.reference_serial}};
    json["read_as"] = label.read_as;
    add_bench_figures(json, found);
    json["covariance"] = found.covariance;
    for (const std::vector<DrainMode>& rival : found.rivals) {
        json["rivals"].push_back(denominator_of(rival));
    }
    for (std::size_t i = 0; i < found.response.size(); i += 5) {
        const FittedResponse& point = found.response[i];
        nlohmann::ordered_json& table = json["response"];
        table["frequency_hz"].push_back(point.frequency_hz);
        table["gain_db"].push_back(rounded(point.gain_db));
        table["gain_margin_db"].push_back(rounded(point.gain_margin_db));
        table["phase_degrees"].push_back(rounded(point.phase_degrees));
        table["phase_margin_degrees"].push_back(rounded(point.phase_margin_degrees));
    }
    return json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace monro::dsp
