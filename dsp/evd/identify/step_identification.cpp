#include "core/signal/statistics.h"
#include "dsp/evd/identify/classical.h"
#include "dsp/evd/identify/identification.h"
#include "dsp/evd/identify/mode_fit.h"
#include "dsp/evd/identify/release_identification.h"
#include "dsp/evd/identify/step_finder.h"
#include "dsp/evd/identify/step_levels.h"
#include "dsp/evd/identify/step_views.h"
#include "dsp/evd/identify/test_signals.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <numbers>
#include <numeric>
#include <utility>

namespace monro::dsp {
namespace {

// Samples are averaged in bins of this width, which keeps a fit at 40 kHz as quick as one at 1 kHz.
constexpr double kBinSeconds = 0.002;
// Of the step's spread: what a model of the whole step may leave over, beyond the noise.
constexpr double kMostUnexplained = 0.05;
// Above this, a valve too quick to show in the fit can still take over 2 dB.
constexpr double kUnreferencedBandHz = 10;

struct StepCurve {
    std::vector<double> times_s;
    std::vector<double> values;
};

/// The halves are alternate repeats or, of a single step, alternate samples.
StepCurve average_steps(const std::vector<FoundStep>& steps, TestPart part, double bin_s) {
    std::map<long, std::array<double, 3>> bins;  // sum of times, sum of values, count
    for (std::size_t repeat = 0; repeat < steps.size(); ++repeat) {
        const FoundStep& step = steps[repeat];
        for (std::size_t i = 0; i < step.values.size(); ++i) {
            const bool even = (steps.size() > 1 ? repeat : i) % 2 == 0;
            if (part == TestPart::Whole || even == (part == TestPart::Fitting)) {
                std::array<double, 3>& bin = bins[std::lround(step.times_s[i] / bin_s)];
                bin = {bin[0] + step.times_s[i], bin[1] + step.values[i], bin[2] + 1};
            }
        }
    }
    StepCurve curve;
    for (const auto& [index, bin] : bins) {
        curve.times_s.push_back(bin[0] / bin[2]);
        curve.values.push_back(bin[1] / bin[2]);
    }
    return curve;
}

/// Marks repeats that lie far further from the others than the others do.
void mark_outliers(std::vector<FoundStep>& steps, std::vector<std::string>& warnings) {
    constexpr int points = 60;  // 10 ms apart
    std::vector<std::vector<double>> at_time(points);
    for (const FoundStep& step : steps) {
        for (int point = 0; point < points; ++point) {
            const auto after = std::ranges::lower_bound(step.times_s, 0.01 * point);
            at_time[point].push_back(step.values[std::min<std::size_t>(after - step.times_s.begin(),
                                                                       step.values.size() - 1)]);
        }
    }
    std::vector<double> distance(steps.size(), 0);
    for (const std::vector<double>& values : at_time) {
        const double typical = upper_median(std::vector(values));
        for (std::size_t i = 0; i < steps.size(); ++i) {
            distance[i] += std::abs(values[i] - typical) / points;
        }
    }
    const double limit = std::max(3 * upper_median(std::vector(distance)), 0.04);
    for (std::size_t i = 0; i < steps.size(); ++i) {
        if (distance[i] > limit) {
            warnings.push_back(fmt::format(
                "the step at {:.1f} s is unlike the others and was left out", steps[i].halfway_s));
            steps[i].outlier = true;
        }
    }
}

std::vector<double> centred(std::vector<double> values) {
    const double mean =
        std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    for (double& value : values) {
        value -= mean;
    }
    return values;
}

double dot(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// How the recorded input moved, as for step_response; empty where it is as good as instant.
struct InputCourse {
    std::vector<double> offsets_s;
    std::vector<double> shares;
};

/// With the step's size and level, which were only estimated, fitted too.
std::vector<double> step_error(const StepCurve& curve, const ModeModel& model,
                               const InputCourse& input) {
    const std::vector<double> modelled =
        centred(modelled_step(model, curve.times_s, input.offsets_s, input.shares));
    std::vector<double> error = centred(curve.values);
    const double size = dot(error, modelled) / std::max(dot(modelled, modelled), 1e-12);
    for (std::size_t i = 0; i < error.size(); ++i) {
        error[i] -= size * modelled[i];
    }
    return error;
}

bool input_is_instant(const std::vector<FoundStep>& steps) {
    return 2 * std::ranges::count_if(steps, &FoundStep::input_has_course) <= std::ssize(steps);
}

StepCurve average_inputs(const std::vector<FoundStep>& steps, double bin_s) {
    std::vector<FoundStep> inputs;
    inputs.reserve(steps.size());
    for (const FoundStep& step : steps) {
        inputs.push_back({.times_s = step.input_times_s, .values = step.input_values});
    }
    return average_steps(inputs, TestPart::Whole, bin_s);
}

void require_ringing(const std::vector<FoundStep>& steps) {
    constexpr double bin_s = 0.01;
    const auto rings = [](const StepCurve& curve) {
        return std::ranges::any_of(curve.values, [](double value) { return value >= 1.06; });
    };
    if (rings(average_steps(steps, TestPart::Whole, bin_s))) {
        return;
    }
    if (rings(average_inputs(steps, bin_s))) {
        throw Error(
            "the output does not ring, but the reference does; see whether p_in and p_out are "
            "exchanged, and close the drain");
    }
    const auto seen =
        std::ranges::find_if(steps, [](const FoundStep& step) { return step.input_s.has_value(); });
    if (seen == steps.end()) {
        throw Error(
            "the step does not ring; close the drain, look for a leak, a blockage or air, and "
            "release the pressure suddenly");
    }
    const double gain = std::abs(seen->size_mmhg / seen->input_size_mmhg);
    throw Error(fmt::format(
        "the step does not ring, and the output moved by {:.0f}% of the input's change; close the "
        "drain, look for {}, and release the pressure suddenly",
        100 * gain, gain < 0.95 ? "a leak" : "a blockage or air"));
}

/// The averaged input's changes from sample to sample, so that a slow tail and an overshoot both
/// count. It is cut off where it has come to rest, beyond which it would add only its noise.
InputCourse input_course(const std::vector<FoundStep>& steps, double onset_s) {
    const auto [times_s, values] = average_inputs(steps, kBinSeconds);
    const double rest = std::max(0.004, 4 * noise_of(values));
    double from_s = 0;
    double to_s = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double offset_s = times_s[i] - onset_s;
        if (offset_s > kCourseFromSeconds && offset_s < kCourseToSeconds &&
            std::abs(values[i] - (offset_s > 0 ? 1 : 0)) > rest) {
            from_s = std::min(from_s, 2 * offset_s);
            to_s = std::max(to_s, 2 * offset_s);
        }
    }
    InputCourse course;
    double reached = 0;
    for (std::size_t i = 1; i < values.size() && times_s[i - 1] - onset_s <= to_s; ++i) {
        if (times_s[i] - onset_s >= from_s) {
            course.offsets_s.push_back((times_s[i - 1] + times_s[i]) / 2 - onset_s);
            course.shares.push_back(values[i] - std::exchange(reached, values[i]));
        }
    }
    if (!course.shares.empty()) {
        course.shares.back() += 1 - reached;
    }
    return course;
}

/// Where the reference puts the onset, on the steps' axis.
struct InputOnset {
    double onset_s = 0;
    double leeway_s = 0;
};

/// An instant step lies within half a sample of where each repeat puts it, so repeats at different
/// phases of the sampling narrow it down.
std::optional<InputOnset> input_onset(const std::vector<FoundStep>& steps, double rate_hz,
                                      bool instant) {
    std::vector<double> inputs_s;
    for (const FoundStep& step : steps) {
        if (step.input_s) {
            inputs_s.push_back(*step.input_s);
        }
    }
    if (inputs_s.empty()) {
        return std::nullopt;
    }
    const auto [first_s, last_s] = std::ranges::minmax(inputs_s);
    if (const double range = (last_s - first_s) * rate_hz; instant && range < 1.1) {
        return InputOnset{(first_s + last_s) / 2, std::max(0.05, 0.5 - range / 2) / rate_hz};
    }
    return InputOnset{upper_median(inputs_s), 0.5 / rate_hz};
}

/// The channels either share a clock, or one is delayed.
ModeFit fit_with_reference(const OutputError& error, const ModeModel& start,
                           const InputOnset& input, double rate_hz, int poles) {
    const OutputError together = [&](const ModeModel& model, TestPart part) {
        std::vector<double> residuals = error(model, part);
        // Further off than the input allows, the cost is steep.
        const double off_s = model.onset_s - input.onset_s;
        const double beyond_ms =
            1000 * (off_s - std::clamp(off_s, -input.leeway_s, input.leeway_s));
        residuals.push_back(0.01 * off_s * rate_hz + 0.1 * beyond_ms);
        return residuals;
    };
    return fit_modes(
        std::array{TestAccount{together, start}, TestAccount{error, start, kDelayParameters}},
        poles);
}

/// The step was sudden, or the valve let the pressure fall away, or lowered it evenly.
ModeFit fit_with_valve(const OutputError& error, const ModeModel& start, int poles) {
    // An even fall looks much like a damped mode, and so counts for as much.
    constexpr double lag_s = 0.015;
    ModeFit fit =
        fit_modes(std::array{TestAccount{error, start},
                             TestAccount{error, {start.modes, start.onset_s - lag_s, lag_s}, 1},
                             TestAccount{error, {start.modes, start.onset_s, 0, 2 * lag_s}, 2}},
                  poles);
    // What looks like a valve may belong to the line. These sections respond as the valves do.
    const ModeModel& model = fit.model;
    if (fit.account > 0) {
        fit.rivals.emplace_back(model.modes)
            .push_back(model.lag_s > 0
                           ? DrainMode{5 / (std::numbers::pi * model.lag_s), 5}
                           : DrainMode{std::numbers::sqrt3 / (std::numbers::pi * model.ramp_s),
                                       std::numbers::sqrt3 / 2});
    }
    return fit;
}

struct SettledFit {
    Identification found;
    /// The residual beyond the noise, as a share of the step's spread.
    double unexplained = 0;
};

SettledFit fit_settled_steps(const Series& output, const Series& input, int poles) {
    Identification found;
    found.steps = find_steps(output, input);
    mark_outliers(found.steps, found.warnings);
    std::vector<FoundStep> steps = found.steps;
    std::erase_if(steps, [](const FoundStep& step) { return step.outlier; });
    found.repeats = static_cast<int>(steps.size());
    const std::array curves{average_steps(steps, TestPart::Fitting, kBinSeconds),
                            average_steps(steps, TestPart::Validation, kBinSeconds),
                            average_steps(steps, TestPart::Whole, kBinSeconds)};
    require_ringing(steps);
    found.classical = classical_estimate(curves[2].times_s, curves[2].values);

    const bool instant = input_is_instant(steps);
    const std::optional<InputOnset> onset = input_onset(steps, input.rate_hz, instant);
    const InputCourse course =
        onset && !instant ? input_course(steps, onset->onset_s) : InputCourse();
    const OutputError error = [&](const ModeModel& model, TestPart part) {
        return step_error(curves.at(static_cast<std::size_t>(part)), model, course);
    };
    // A second-order step is halfway a little over a sixth of a cycle after its onset.
    const ModeModel start = search_first_mode(error, [](const DrainMode& mode) {
        return std::vector{-(1 + mode.damping / 2) / (6 * mode.natural_hz)};
    });
    const ModeFit fit = onset ? fit_with_reference(error, start, *onset, input.rate_hz, poles)
                              : fit_with_valve(error, start, poles);
    if (onset) {
        found.channels = with_levels(match_channels(error, fit, onset->onset_s, onset->leeway_s),
                                     steps, fit.model, course.offsets_s, course.shares);
    } else if (!input.values.empty()) {
        found.warnings.emplace_back(
            "the reference shows no step of 1 mmHg or more at the output's, and was not used; "
            "check its channel and scale");
    }
    found.valve_lag_s = fit.model.lag_s;
    found.valve_ramp_s = fit.model.ramp_s;
    const std::vector<double> spread = centred(curves[1].values);
    take_fit(found, fit, std::sqrt(dot(spread, spread)),
             onset ? 0.4 * output.rate_hz : kUnreferencedBandHz);
    found.step = view_step(steps, fit.model, course.offsets_s, course.shares);
    found.measured = response_from_step(found.step, fit.model);
    judge(found);

    const std::vector<double> left = error(fit.model, TestPart::Whole);
    const std::vector<double> whole = centred(curves[2].values);
    const double noise = std::pow(noise_of(left), 2) * static_cast<double>(left.size());
    return {std::move(found),
            std::sqrt(std::max(0.0, dot(left, left) - noise) / dot(whole, whole))};
}

/// A model of the whole step is the fuller one. But where the input was no step, its extra modes
/// imitate that input and drag the first one down, whereas free ringing does not depend on the
/// input.
Identification fit_steps_or_releases(const Series& output, const Series& input, int poles) {
    const std::optional<ReleaseFit> released = identify_from_releases(output);
    if (!released) {
        return fit_settled_steps(output, input, poles).found;
    }
    if (released->saturated) {
        return released->found;
    }
    try {
        const SettledFit settled = fit_settled_steps(output, input, poles);
        const auto near = [](const DrainMode& one, const DrainMode& other, double share) {
            return std::abs(one.natural_hz / other.natural_hz - 1) < share;
        };
        const DrainMode& whole = settled.found.modes.front();
        const DrainMode& ringing = released->found.modes.front();
        const std::optional<DrainMode>& classical = settled.found.classical;
        // A strong second mode can mislead the fit of free ringing, but not the classical estimate.
        const bool misled =
            classical && near(whole, *classical, 0.07) && !near(ringing, *classical, 0.15);
        const bool agrees =
            !released->disturbed && near(whole, ringing, 0.07) &&
            settled.found.fit_percent >= std::min(kGoodFitPercent, released->found.fit_percent);
        return settled.unexplained < kMostUnexplained || agrees || misled ? settled.found
                                                                          : released->found;
    } catch (const Error&) {
        if (!released->disturbed) {
            throw;
        }
        return released->found;
    }
}

}  // namespace

Identification identify_from_steps(const Series& output, const Series& input, int poles) {
    if (output.rate_hz < 80) {
        throw Error(fmt::format("{:g} Hz is too slow to show the ringing; record at 100 Hz or more",
                                output.rate_hz));
    }
    Series drained = thin_for_fitting(output);
    Series driven = thin_for_fitting(input);
    std::vector<MainsHum> hum = remove_hum(drained);
    std::ranges::copy(remove_hum(driven), std::back_inserter(hum));
    Identification found = fit_steps_or_releases(drained, driven, poles);
    found.hum = std::move(hum);
    found.hum_hidden = may_hide_hum(output) || may_hide_hum(input);
    warn_of_hum(found);
    allow_for_rounding(found, output, input);
    return found;
}

}  // namespace monro::dsp
