#pragma once

#include "dsp/stage/stage.h"

namespace monro::dsp {

/// The setting that holds a model's JSON; empty for none.
inline constexpr const char* kNicpModelSetting = "nicp.model";
inline constexpr const char* kIcpEstimateTrend = "icp_estimate";
/// Measured ICP over the same 15 s as the features.
inline constexpr const char* kIcpReferenceTrend = "icp_reference";

/// The five PPG features of each beat and of the last 15 s and, given a model, the estimate.
[[nodiscard]] StageSpec nicp_stage();

}  // namespace monro::dsp
