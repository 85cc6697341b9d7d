#include "dsp/indices/stages.h"

namespace monro::dsp {

std::vector<StageSpec> index_stages() {
    return {};
}

}  // namespace monro::dsp
