#pragma once

#include "dsp/stage/context.h"

namespace monro::dsp {

/// What the height between the zero levels of ICP and ABP takes off CPP.
[[nodiscard]] inline double blood_column_mmhg(const Context& context) {
    constexpr double mmhg_per_cm = 0.78;
    return mmhg_per_cm * context.number("cpp.height_cm");
}

}  // namespace monro::dsp
