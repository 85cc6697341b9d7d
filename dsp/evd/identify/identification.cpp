#include "dsp/evd/identify/identification.h"

#include "dsp/evd/corrector.h"
#include "dsp/evd/identify/mode_solver.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace monro::dsp {
namespace {

constexpr double kUselessFitPercent = 40;
// P2 and P3 of a fast pulse lie in harmonics up to here.
constexpr double kPulseBandHz = 10;
constexpr double kClassicalTolerance = 0.07;
constexpr double kSlowWavesToHz = 0.07;
// The delay of a mode too high to see, which no test tells from a delay between the channels.
constexpr double kUnseenDelaySeconds = 0.002;

/// The band follows from the parameters' covariance, to first order, and holds every rival's gain.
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
    double gain_margin = 1.96 * std::sqrt(std::max(0.0, gain_variance));
    for (const std::vector<DrainMode>& rival : fit.rivals) {
        gain_margin = std::max(
            gain_margin, std::abs(std::log(std::abs(frequency_response(rival, frequency_hz))) -
                                  logarithm.real()));
    }
    return {frequency_hz, decibels * logarithm.real(), degrees * logarithm.imag(),
            decibels * gain_margin, 1.96 * degrees * std::sqrt(std::max(0.0, phase_variance))};
}

void warn_of_classical(Identification& found) {
    if (!found.classical) {
        return;
    }
    const DrainMode& fitted = found.modes.front();
    const DrainMode& classical = *found.classical;
    if (std::abs(fitted.natural_hz / classical.natural_hz - 1) > kClassicalTolerance ||
        std::abs(fitted.damping - classical.damping) > std::max(0.05, fitted.damping / 2)) {
        found.warnings.push_back(fmt::format(
            "the first mode, {:.2f} Hz with damping {:.2f}, disagrees with the classical estimate, "
            "{:.2f} Hz and {:.2f}; look at the step, and repeat the test",
            fitted.natural_hz, fitted.damping, classical.natural_hz, classical.damping));
    }
}

void warn_of_bench(Identification& found) {
    // Either valve takes 0.3 dB from 10 Hz at these times.
    if (found.valve_lag_s > 0.004 || found.valve_ramp_s > 0.014) {
        found.warnings.push_back(fmt::format(
            "the valve seems to take {:.0f} ms, which was fitted and kept out of the profile; only "
            "a reference pressure, p_in, can tell a slow valve from a damped line",
            1000 * (found.valve_lag_s + found.valve_ramp_s)));
    }
    const ChannelMatch channels = found.channels.value_or(ChannelMatch());
    if (channels.drift_mmhg_per_min != 0) {
        found.warnings.push_back(fmt::format(
            "the output drifts by {:+.2f} mmHg/min against the reference, which was kept out of "
            "the static gain; let both transducers warm up, and look for air at the tip",
            channels.drift_mmhg_per_min));
    }
    if (channels.gain < 0) {
        found.warnings.emplace_back(
            "the output moved against the input: the polarity of one transducer, or the sign of "
            "its scale, is reversed");
    } else if (std::abs(channels.gain - 1) > 0.05) {
        found.warnings.push_back(fmt::format(
            "the output moved by {:.0f}% of the input's change, which no profile restores: "
            "look for a leak or an "
            "obstructed tip, and check both transducers' calibration",
            100 * channels.gain));
    }
    if (channels.delay_removed &&
        std::abs(channels.delay_s) > std::max(0.004, channels.delay_margin_s)) {
        found.warnings.push_back(fmt::format(
            "the output's channel seems to be {:.0f} ms {} the reference's, which was kept out of "
            "the profile; record both on one device",
            1000 * std::abs(channels.delay_s), channels.delay_s > 0 ? "behind" : "ahead of"));
    }
    if (const auto slow = worst_slow_wave(found.measured);
        slow && std::abs(slow->response - 1.0) > 0.1) {
        found.warnings.push_back(fmt::format(
            "a slow wave of {:.2g} Hz comes through at {:.0f}% and {:+.0f} degrees, which no "
            "profile corrects; PRx through this line is in doubt",
            slow->frequency_hz, 100 * std::abs(slow->response),
            std::arg(slow->response) * 180 / std::numbers::pi));
    }
}

}  // namespace

std::vector<MeasuredResponse> slow_waves(std::span<const MeasuredResponse> points) {
    return {points.begin(),
            std::ranges::upper_bound(points, kSlowWavesToHz, {}, &MeasuredResponse::frequency_hz)};
}

std::optional<MeasuredResponse> worst_slow_wave(std::span<const MeasuredResponse> points) {
    const std::vector<MeasuredResponse> slow = slow_waves(points);
    if (slow.empty()) {
        return std::nullopt;
    }
    return std::ranges::max(
        slow, {}, [](const MeasuredResponse& point) { return std::abs(point.response - 1.0); });
}

ChannelMatch match_channels(const OutputError& delayed, const ModeFit& fit, double onset_s,
                            double leeway_s) {
    const bool removed = fit.account > 0;
    const ModeModel model = removed ? fit.model : refine_model(delayed, fit.model, TestPart::Whole);
    return {
        .delay_s = model.onset_s - onset_s,
        .delay_margin_s = 1.96 * spread_of(delayed, model).onset_s + leeway_s + kUnseenDelaySeconds,
        .delay_removed = removed};
}

void take_fit(Identification& found, const ModeFit& fit, double validation_spread,
              double tested_to_hz) {
    const auto percent = [&](double error) { return 100 * (1 - error / validation_spread); };
    found.modes = fit.model.modes;
    found.covariance = fit.covariance;
    found.rivals = fit.rivals;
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

void warn_of_hum(Identification& found) {
    if (std::ranges::any_of(found.hum, [](const MainsHum& line) {
            return line.size_mmhg > 0.05 && (line.at_least || line.harmonic_left);
        })) {
        found.warnings.emplace_back(
            "at this sampling rate a part of the mains hum or its harmonics cannot be measured, "
            "and may pass for the drain; record at 500 Hz or more");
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
            "the line does not ring; close the drain, look for a leak, a blockage or air, and "
            "repeat the test");
    }
    warn_of_classical(found);
    warn_of_bench(found);
    if (found.fit_percent < kGoodFitPercent) {
        found.warnings.push_back(
            fmt::format("poor fit, {:.0f}%: repeat the test before you correct with this profile",
                        found.fit_percent));
    }
    if (!found.response.empty() && found.usable_to_hz < kPulseBandHz) {
        found.warnings.push_back(
            fmt::format("the response is known only up to {:.1f} Hz, and is extrapolated above "
                        "that; {}average more steps, or sweep to 15 Hz",
                        found.usable_to_hz,
                        found.channels || found.free_ringing ? "" : "record a reference, "));
    }
}

}  // namespace monro::dsp
