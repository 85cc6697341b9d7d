#pragma once

#include "dsp/evd/identify/modes.h"

#include <functional>

namespace monro::dsp {

struct ModeModel {
    /// Lowest first.
    std::vector<DrainMode> modes;
    /// When a step began; other tests leave it alone.
    double onset_s = 0;
};

/// The two halves of a test, and both together.
enum class TestPart : std::uint8_t { Fitting, Validation, Whole };

/// Measured minus modelled output.
using OutputError = std::function<std::vector<double>(const ModeModel&, TestPart)>;

struct ModeFit {
    /// Refitted to the whole test at the chosen order.
    ModeModel model;
    /// The norm of the output error on the validation half, by the model of the other half.
    double validation_error = 0;
    /// The same for each order that was tried: 2 poles, 4 poles and so on.
    std::vector<double> validation_errors;
    /// Of each mode's log frequency and log damping, row by row.
    std::vector<double> covariance;
};

/// Fits by Levenberg-Marquardt in log frequency and log damping, adding one mode at a time to
/// `start`. With `poles` 0, a higher order is taken only if it predicts the validation half better.
[[nodiscard]] ModeFit fit_modes(const OutputError& error, const ModeModel& start, int poles);

}  // namespace monro::dsp
