#include "dsp/evd/identify/identification.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace monro::dsp {
namespace {

constexpr double kGoodFitPercent = 85;
constexpr double kUselessFitPercent = 40;

}  // namespace

void judge(Identification& found) {
    if (!(found.fit_percent >= kUselessFitPercent)) {
        throw Error(fmt::format(
            "no drain model explains this test (fit {:.0f}%); check the channels and repeat it",
            std::max(0.0, found.fit_percent)));
    }
    double peak_gain = 0;
    for (int tenth_hz = 5; tenth_hz < 500; ++tenth_hz) {
        peak_gain = std::max(peak_gain, std::abs(frequency_response(found.modes, tenth_hz / 10.0)));
    }
    if (peak_gain < 1.03) {
        throw Error(
            "the line does not ring; close the drain, clear air from the tubing and repeat the "
            "test");
    }
    if (found.fit_percent < kGoodFitPercent) {
        found.warnings.push_back(
            fmt::format("poor fit, {:.0f}%: repeat the test before you correct with this profile",
                        found.fit_percent));
    }
}

std::string profile_json(const Identification& found, const std::string& name,
                         const std::string& method, const std::string& date) {
    nlohmann::ordered_json json{{"version", 1},
                                {"name", name},
                                {"date", date},
                                {"method", method},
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
    json["warnings"] = found.warnings;
    return json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace monro::dsp
