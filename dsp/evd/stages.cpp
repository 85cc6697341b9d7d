#include "dsp/evd/stages.h"

namespace monro::dsp {

std::vector<StageSpec> evd_stages() {
    return {};
}

}  // namespace monro::dsp
