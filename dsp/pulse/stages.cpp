#include "dsp/pulse/stages.h"

namespace monro::dsp {

std::vector<StageSpec> pulse_stages() {
    return {};
}

}  // namespace monro::dsp
