#pragma once

#include "dsp/evd/identify/identification.h"

// What an engineer looks at to judge the fit of a step test.
namespace monro::dsp {

/// `offsets_s` is the input's course, as for step_response.
[[nodiscard]] StepView view_step(const std::vector<FoundStep>& steps, const ModeModel& model,
                                 std::span<const double> offsets_s);
/// The measured step's frequency response, where it stands above the noise.
[[nodiscard]] std::vector<MeasuredResponse> response_from_step(const StepView& step,
                                                               const ModeModel& model);

}  // namespace monro::dsp
