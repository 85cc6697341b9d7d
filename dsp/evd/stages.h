#pragma once

#include "dsp/stage/stage.h"

#include <vector>

namespace monro::dsp {

/// Correction of the drain's distortion, and the drain's state.
[[nodiscard]] std::vector<StageSpec> evd_stages();

}  // namespace monro::dsp
