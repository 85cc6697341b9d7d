#include "dsp/stage/context.h"

#include "core/signal/text.h"

#include <cmath>
#include <stdexcept>

namespace monro::dsp {
namespace {

template <class T>
T declared(const std::optional<T>& found, std::string_view name) {
    if (!found) {
        throw std::logic_error("no stage declares " + std::string(name));
    }
    return *found;
}

}  // namespace

int analysis_decimation(const ChannelInfo& channel) {
    // The margin leaves a nominal 1 kHz clock that runs a little fast alone.
    return std::max(1, static_cast<int>(std::ceil(channel.rate_hz / (1.03 * kMaxAnalysisRateHz))));
}

bool is_held(const ChannelInfo& channel) {
    return channel.rate_hz < 1;
}

Signal::Signal(ChannelId id, ChannelInfo described, double rate_hz)
    : channel(id), info(std::move(described)), raw(rate_hz) {}

Context::Context(RecordingInfo info, Settings settings, ResultLayout layout, ResultSink& sink,
                 bool live_figures)
    : info_(std::move(info)),
      settings_(std::move(settings)),
      layout_(std::move(layout)),
      sink_(&sink),
      live_figures_(live_figures),
      keep_artefacts_(number(kKeepArtefacts) != 0) {
    for (ChannelId id = 0; id < info_.channels.size(); ++id) {
        const ChannelInfo& channel = info_.channels[id];
        // A monitor's numeric beside its wave adds nothing, and waiting for it would add delay.
        const bool redundant = is_held(channel) && info_.primary(channel.role) != id;
        if (is_analysed(channel.role) && !redundant) {
            signals_.emplace_back(
                id, channel, is_held(channel) ? 1 : channel.rate_hz / analysis_decimation(channel));
        }
    }
}

double Context::number(std::string_view setting) const {
    return declared(parse_number(text(setting)), setting);
}

const std::string& Context::text(std::string_view setting) const {
    const auto found = settings_.find(setting);
    if (found == settings_.end()) {
        throw std::logic_error("no stage declares " + std::string(setting));
    }
    return found->second;
}

std::size_t Context::trend(std::string_view name) const {
    return declared(layout_.find_trend(name), name);
}

std::size_t Context::beat_feature(std::string_view name) const {
    return declared(layout_.find_beat_feature(name), name);
}

Signal* Context::find(Role role, std::size_t nth) {
    for (Signal& signal : signals_) {
        if (signal.info.role == role && nth-- == 0) {
            return &signal;
        }
    }
    return nullptr;
}

Beat Context::new_beat(ChannelId channel) const {
    Beat beat;
    beat.channel = channel;
    beat.features.assign(layout_.beat_features.size(), kMissing);
    return beat;
}

}  // namespace monro::dsp
