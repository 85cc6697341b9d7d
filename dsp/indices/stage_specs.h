#pragma once

#include "dsp/stage/stage.h"

// The index stages. Each may read the trends of those above it.
namespace monro::dsp {

/// Block means of ICP, ABP, CPP and CBFV.
[[nodiscard]] StageSpec means_stage();
/// AMP, mean wave amplitude and the higher-harmonics centroid of ICP.
[[nodiscard]] StageSpec amplitude_stage();
/// Systolic and diastolic CBFV and what follows from them, for each side.
[[nodiscard]] StageSpec doppler_stage();
/// PRx, RAP and the other moving correlations.
[[nodiscard]] StageSpec correlation_stage();

}  // namespace monro::dsp
