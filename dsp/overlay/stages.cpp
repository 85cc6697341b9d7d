#include "dsp/overlay/stages.h"

namespace monro::dsp {

std::vector<StageSpec> overlay_stages() {
    return {};
}

}  // namespace monro::dsp
