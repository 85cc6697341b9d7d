#pragma once

#include "dsp/stage/stage.h"

namespace monro::dsp {

/// The live figure with the monitor's numerics, sent each second and at once when a signal stops.
/// Readings: icp, abp and cbfv (means of the last seconds), each also with _max and _min; cpp; hr.
/// icp_unjudged is the mean of the last 2 s, artefact or not; it is for alarms, never for display.
/// A reading is absent where the recording lacks its channel.
inline constexpr const char* kVitalsFigure = "vitals";

/// The numerics, and the trends that flag what qualifies the ICP of a block.
[[nodiscard]] StageSpec vitals_stage();

}  // namespace monro::dsp
