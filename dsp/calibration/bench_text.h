#pragma once

#include "dsp/calibration/repeat_trial.h"

namespace monro::dsp {

/// 0 for a value that would be printed as "-0.00".
[[nodiscard]] inline double zero_if_rounded_away(double value, int decimals) {
    return std::abs(value) < 0.5 * std::pow(10.0, -decimals) ? 0 : value;
}

/// What a test says of the bench, as headings and their figures: the same in the window, on the
/// record and on the command line.
[[nodiscard]] std::vector<std::pair<std::string, std::string>> describe_bench(
    const FittedTest& fitted);
/// The response in the band on which PRx rests.
[[nodiscard]] std::string describe_slow_waves(std::span<const MeasuredResponse> points);

}  // namespace monro::dsp
