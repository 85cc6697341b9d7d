#include "acquisition/open_source.h"

#include "acquisition/replay/replay_source.h"
#include "acquisition/simulator/simulator_source.h"
#include "core/recording/open_recording.h"

namespace monro::acquisition {

std::unique_ptr<Source> open_source(const std::string& name, double speed,
                                    const ReadOptions& options) {
    const std::size_t colon = name.find(':');
    const std::string kind = name.substr(0, colon);
    const std::string detail = colon == std::string::npos ? "" : name.substr(colon + 1);
    if (kind == "simulator") {
        return open_simulator(detail, speed);
    }
    if (kind == "replay" && !detail.empty()) {
        return make_paced_source(open_recording(detail, options), speed, Origin::Replayed);
    }
    throw Error(name + ": no such source; give simulator[:SCENARIO] or replay:FILE");
}

}  // namespace monro::acquisition
