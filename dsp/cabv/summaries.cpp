#include "dsp/cabv/summaries.h"

#include "dsp/cabv/tally.h"
#include "dsp/pulse/final_figures.h"

#include <algorithm>

namespace monro::dsp {

std::vector<std::string> CabvSummaries::keys() const {
    std::vector<std::string> all{"pulses", "coverage", "cbfv", "dropped"};
    for (const Figure& side : sides) {
        for (const auto& [key, reading] : side.readings) {
            if (key.starts_with(kDroppedPrefix) && std::ranges::count(all, key) == 0) {
                all.push_back(key);
            }
        }
    }
    for (const Quantity& parameter : cabv_quantities()) {
        all.push_back(parameter.name);
    }
    return all;
}

std::vector<double> CabvSummaries::values(std::string_view key) const {
    std::vector<double> row;
    for (const Figure& side : sides) {
        const bool none_dropped = key.starts_with(kDroppedPrefix) && !side.readings.contains(key);
        row.push_back(none_dropped ? 0 : side.value(key));
    }
    return row;
}

CabvSummaries summarise_cabv(Reader& reader, const Settings& settings, const Progress& progress) {
    Figures figures = final_figures(reader, Role::Cbfv, settings, progress);
    const std::vector<ChannelId> channels = reader.info().with_role(Role::Cbfv);
    CabvSummaries summaries;
    for (std::size_t side = 0; side < std::min(channels.size(), kCabvSummaries.size()); ++side) {
        summaries.channels.push_back(reader.info().channels[channels[side]].name);
        summaries.sides.push_back(figures[kCabvSummaries[side]]);
    }
    return summaries;
}

}  // namespace monro::dsp
