#pragma once

#include "dsp/stage/stage.h"

#include <vector>

namespace monro::dsp {

/// The CSF model that runs beside the patient.
[[nodiscard]] std::vector<StageSpec> overlay_stages();

}  // namespace monro::dsp
