#pragma once

#include "core/signal/series.h"
#include "dsp/evd/identify/mode_fit.h"
#include "dsp/evd/identify/step_finder.h"

#include <optional>
#include <string>

// Finds a drain's transfer function from a bench test. Bad input throws Error with the remedy.
namespace monro::dsp {

/// The averaged step, scaled to run from 0 to 1, beside the model's.
struct StepView {
    /// From the step's onset.
    std::vector<double> times_s;
    std::vector<double> measured;
    /// The 95% band of the mean over the repeats; empty for a single step.
    std::vector<double> low;
    std::vector<double> high;
    std::vector<double> fitted;
};

struct MeasuredResponse {
    double frequency_hz = 0;
    std::complex<double> response;
};

/// The model's response at one frequency, with the half-widths of its 95% band.
struct FittedResponse {
    double frequency_hz = 0;
    double gain_db = 0;
    double phase_degrees = 0;
    double gain_margin_db = 0;
    double phase_margin_degrees = 0;
};

struct Identification {
    /// Lowest first.
    std::vector<DrainMode> modes;
    /// From the logarithmic decrement, where a step rang for two cycles.
    std::optional<DrainMode> classical;
    /// 100 (1 - |y - model| / |y - mean y|) on the half of the test that was not fitted.
    double fit_percent = 0;
    int repeats = 0;
    std::vector<std::string> warnings;
    /// The same fit for each order that was tried: 2 poles, 4 poles and so on.
    std::vector<double> fit_by_order_percent;
    /// From 0.5 to 30 Hz.
    std::vector<FittedResponse> response;
    std::vector<MeasuredResponse> measured;
    /// Up to here the test reached, and gain is known within 2 dB and phase within 15 degrees.
    double usable_to_hz = 0;
    /// Every step that was found, outliers included; empty for a sweep or a pair.
    std::vector<FoundStep> steps;
    StepView step;
};

/// What a profile says of its origin.
struct ProfileLabel {
    std::string name;
    /// "step", "sweep" or "pair".
    std::string method;
    /// Such as "2026-01-31".
    std::string date;
    std::string drain;
    std::string tubing;
};

/// From one or more sudden steps of pressure. `input` may be empty; `poles` 0 chooses the order.
[[nodiscard]] Identification identify_from_steps(const Series& output, const Series& input,
                                                 int poles);
/// From a sweep, or any other pair of simultaneous pressures.
[[nodiscard]] Identification identify_from_pair(const Series& output, const Series& input,
                                                int poles);

/// Fills in all that follows from a fit. `validation_spread` is |y - mean y| of the other half.
void take_fit(Identification& found, const ModeFit& fit, double validation_spread,
              double tested_to_hz);
/// Warns of a poor fit. Refuses modes that do not ring.
void judge(Identification& found);
/// The profile that holds the result. `date` is such as "2026-01-31".
[[nodiscard]] std::string profile_json(const Identification& found, const std::string& name,
                                       const std::string& method, const std::string& date);
[[nodiscard]] std::string profile_json(const Identification& found, const ProfileLabel& label);

}  // namespace monro::dsp
