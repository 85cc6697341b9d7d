#pragma once

#include "core/signal/series.h"
#include "dsp/evd/identify/hum.h"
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
    /// 0 where the response comes from an averaged step.
    double coherence = 0;
};

/// The model's response at one frequency, with the half-widths of its 95% band.
struct FittedResponse {
    double frequency_hz = 0;
    double gain_db = 0;
    double phase_degrees = 0;
    double gain_margin_db = 0;
    double phase_margin_degrees = 0;
};

/// How the output's channel compares with the reference's: output = gain * reference + offset.
struct ChannelMatch {
    double gain = 1;
    /// The half-width of its 95% interval; 0 for a sweep or a pair, which give none.
    double gain_margin = 0;
    /// In the middle of the test.
    double offset_mmhg = 0;
    /// Of the offset during steps; 0 unless it is beyond doubt and large enough to matter.
    double drift_mmhg_per_min = 0;
    /// Of the output's channel, beyond the drain's own, with the half-width of its 95% interval.
    double delay_s = 0;
    double delay_margin_s = 0;
    /// The delay is beyond doubt, and so was kept out of the drain's model.
    bool delay_removed = false;
    /// When `offset_mmhg` held, where there is drift.
    double offset_at_s = 0;
};

/// One figure of a test against the limits that a unit has set for it.
struct LimitCheck {
    std::string key;
    /// NaN where the test does not measure it, which fails.
    double value = 0;
    double least = 0;
    double most = 0;

    [[nodiscard]] bool passed() const { return value >= least && value <= most; }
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
    /// What was removed before the fit.
    std::vector<MainsHum> hum;
    /// Absent without a reference.
    std::optional<ChannelMatch> channels;
    /// Of a valve that was fitted for want of a reference, as in ModeModel; 0 for none.
    double valve_lag_s = 0;
    double valve_ramp_s = 0;
    /// Only the free ringing after a release was fitted.
    bool free_ringing = false;
    /// As in ModeFit.
    std::vector<double> covariance;
    std::vector<std::vector<DrainMode>> rivals;
    /// The error that is left when a part of the test is corrected by a fit to the rest.
    std::optional<double> repeat_error_percent;
    std::vector<LimitCheck> checks;
    /// The sampling could hide hum from the search for it.
    bool hum_hidden = false;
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
    std::string drain_serial;
    std::string transducer_serial;
    std::string reference_serial;
    /// The channels, scales and span that were fitted.
    std::string read_as;
};

/// From one or more sudden steps of pressure. `input` may be empty; `poles` 0 chooses the order.
[[nodiscard]] Identification identify_from_steps(const Series& output, const Series& input,
                                                 int poles);
/// From a sweep, or any other pair of simultaneous pressures.
[[nodiscard]] Identification identify_from_pair(const Series& output, const Series& input,
                                                int poles);

/// The response from 0.01 to 50 Hz, wherever the test drove it. It takes no model, so it also
/// describes an open drain.
[[nodiscard]] std::vector<MeasuredResponse> measure_response(const Series& output,
                                                             const Series& input);
/// The points in the band of the slow waves, on which PRx rests: 0.01 to 0.065 Hz.
[[nodiscard]] std::vector<MeasuredResponse> slow_waves(std::span<const MeasuredResponse> points);
/// Of those, the one furthest from an unchanged wave.
[[nodiscard]] std::optional<MeasuredResponse> worst_slow_wave(
    std::span<const MeasuredResponse> points);

/// What a delay between the channels counts for. As much as a mode, which gets the benefit of
/// doubt.
inline constexpr int kDelayParameters = 2;
/// The delay, from a fit whose second account is `delayed`. The reference puts the onset within
/// `leeway_s` of `onset_s`.
[[nodiscard]] ChannelMatch match_channels(const OutputError& delayed, const ModeFit& fit,
                                          double onset_s, double leeway_s);
/// Fills in all that follows from a fit. `validation_spread` is |y - mean y| of the other half.
void take_fit(Identification& found, const ModeFit& fit, double validation_spread,
              double tested_to_hz);
/// Below this a profile has a warning.
inline constexpr double kGoodFitPercent = 85;
/// Warns of hum that the sampling hides.
void warn_of_hum(Identification& found);
/// Warns of all else that is doubtful in the result. Refuses modes that do not ring.
void judge(Identification& found);
/// The profile that holds the result. `date` is such as "2026-01-31".
[[nodiscard]] std::string profile_json(const Identification& found, const std::string& name,
                                       const std::string& method, const std::string& date);
[[nodiscard]] std::string profile_json(const Identification& found, const ProfileLabel& label);

}  // namespace monro::dsp
