#include "dsp/evd/identify/identification.h"

#include "dsp/evd/corrector.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <numbers>

namespace monro::dsp {
namespace {

constexpr double kGoodFitPercent = 85;
constexpr double kUselessFitPercent = 40;
// P2 and P3 of a fast pulse lie in harmonics up to here.
constexpr double kPulseBandHz = 10;

/// The band follows from the parameters' covariance, to first order.
FittedResponse response_at(const ModeFit& fit, double frequency_hz) {
    std::complex<double> logarithm = 0;
    std::vector<std::complex<double>> slopes;
    for (const DrainMode& mode : fit.model.modes) {
        const double ratio = frequency_hz / mode.natural_hz;
        const std::complex<double> loss(0, 2 * mode.damping * ratio);
        const std::complex<double> section = 1 - ratio * ratio + loss;
        logarithm -= std::log(section);
        slopes.insert(slopes.end(), {(loss - 2 * ratio * ratio) / section, -loss / section});
    }
    double gain_variance = 0;
    double phase_variance = 0;
    for (std::size_t i = 0; i < fit.covariance.size(); ++i) {
        const std::complex<double> row = slopes[i / slopes.size()];
        const std::complex<double> column = slopes[i % slopes.size()];
        gain_variance += row.real() * fit.covariance[i] * column.real();
        phase_variance += row.imag() * fit.covariance[i] * column.imag();
    }
    constexpr double decibels = 20 / std::numbers::ln10;
    constexpr double degrees = 180 / std::numbers::pi;
    return {frequency_hz, decibels * logarithm.real(), degrees * logarithm.imag(),
            1.96 * decibels * std::sqrt(std::max(0.0, gain_variance)),
            1.96 * degrees * std::sqrt(std::max(0.0, phase_variance))};
}

double rounded(double value) {
    return std::round(value * 1000) / 1000;
}

}  // namespace

void take_fit(Identification& found, const ModeFit& fit, double validation_spread,
              double tested_to_hz) {
    const auto percent = [&](double error) { return 100 * (1 - error / validation_spread); };
    found.modes = fit.model.modes;
    found.fit_percent = percent(fit.validation_error);
    std::ranges::transform(fit.validation_errors, std::back_inserter(found.fit_by_order_percent),
                           percent);
    bool known = true;
    for (int tenth_hz = 5; tenth_hz <= 300; ++tenth_hz) {
        const FittedResponse& point =
            found.response.emplace_back(response_at(fit, tenth_hz / 10.0));
        known = known && point.gain_margin_db <= 2 && point.phase_margin_degrees <= 15 &&
                point.frequency_hz <= std::min(tested_to_hz, kCorrectedBandHz);
        found.usable_to_hz = known ? point.frequency_hz : found.usable_to_hz;
    }
}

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
    if (!found.response.empty() && found.usable_to_hz < kPulseBandHz) {
        found.warnings.push_back(
            fmt::format("the response is known only up to {:.1f} Hz, and is extrapolated above "
                        "that; average more steps, or sweep to 15 Hz",
                        found.usable_to_hz));
    }
}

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
