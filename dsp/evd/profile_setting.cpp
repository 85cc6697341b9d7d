#include "dsp/evd/profile_setting.h"

#include "core/signal/error.h"

namespace monro::dsp {

std::string load_profile_json(const std::string& name_or_path) {
    throw Error(name_or_path + ": no such profile");
}

}  // namespace monro::dsp
