#pragma once

#include "dsp/stage/stage.h"

#include <vector>

namespace monro::dsp {

/// Block means and the indices that are built on them.
[[nodiscard]] std::vector<StageSpec> index_stages();

}  // namespace monro::dsp
