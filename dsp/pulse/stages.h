#pragma once

#include "dsp/stage/stage.h"

#include <vector>

namespace monro::dsp {

/// Signal quality, beats, heart rate, pulse shape and CaBV.
[[nodiscard]] std::vector<StageSpec> pulse_stages();

}  // namespace monro::dsp
