#include "acquisition/open_source.h"

#include "acquisition/bed/bed_file.h"
#include "acquisition/bed/bed_source.h"
#include "acquisition/replay/replay_source.h"
#include "acquisition/simulator/simulator_source.h"
#include "core/recording/open_recording.h"
#include "core/signal/text.h"

namespace monro::acquisition {

bool is_bed_source(const std::string& name) {
    return to_lower(name).ends_with(".json") && !name.starts_with("simulator:") &&
           !name.starts_with("replay:");
}

std::unique_ptr<Source> open_source(const std::string& name, double speed,
                                    const ReadOptions& options, double history_s) {
    const std::size_t colon = name.find(':');
    const std::string kind = name.substr(0, colon);
    const std::string detail = colon == std::string::npos ? "" : name.substr(colon + 1);
    if (kind == "simulator") {
        return open_simulator(detail, speed, history_s);
    }
    if (kind == "replay" && !detail.empty()) {
        return make_paced_source(open_recording(detail, options), speed, Origin::Replayed);
    }
    if (is_bed_source(name)) {
        Bed bed = load_bed(name);
        if (speed != 1) {
            throw Error(name + ": a bed runs in real time; leave out --speed");
        }
        return make_bed_source(std::move(bed));
    }
    throw Error(name +
                ": no such source; give simulator[:SCENARIO], replay:FILE or a bed's .json file");
}

}  // namespace monro::acquisition
