#include "dsp/stage/context.h"

#include "core/signal/text.h"

#include <algorithm>
#include <cmath>
#include <map>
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

std::deque<Signal> signals_of(const RecordingInfo& info, const ResultLayout& layout) {
    std::deque<Signal> signals;
    const std::vector<std::size_t> places = trend_places(info);
    for (ChannelId id = 0; id < info.channels.size(); ++id) {
        const ChannelInfo& channel = info.channels[id];
        const bool has_beats = is_analysed(channel.role) && !is_held(channel);
        if (has_beats || layout.find_trend(quality_name(channel.role, places[id]))) {
            const double rate_hz =
                is_held(channel) ? 1 : channel.rate_hz / analysis_decimation(channel);
            signals.emplace_back(id, channel, rate_hz).nth = places[id];
        }
    }
    return signals;
}

}  // namespace

std::vector<std::size_t> trend_places(const RecordingInfo& info) {
    std::map<Role, std::size_t> taken;
    taken[Role::Cpp] = info.primary(Role::Icp) && info.primary(Role::Abp) ? 1 : 0;
    taken[Role::HeartRate] = std::ranges::any_of(info.channels, [](const ChannelInfo& channel) {
        return is_analysed(channel.role) && channel.rate_hz >= kMinPulsatileRateHz;
    });
    std::vector<std::size_t> places(info.channels.size());
    for (const bool leading : {true, false}) {
        for (ChannelId id = 0; id < places.size(); ++id) {
            const ChannelInfo& channel = info.channels[id];
            if ((info.primary(channel.role) == id || !is_held(channel)) == leading) {
                places[id] = taken[channel.role]++;
            }
        }
    }
    return places;
}

std::string quality_name(Role role, std::size_t nth) {
    return trend_name(role, nth).insert(role_name(role).size(), "_quality");
}

int analysis_decimation(const ChannelInfo& channel) {
    // The margin leaves a nominal 1 kHz clock that runs a little fast alone.
    return std::max(1, static_cast<int>(std::ceil(channel.rate_hz / (1.03 * kMaxAnalysisRateHz))));
}

bool is_held(const ChannelInfo& channel) {
    return channel.rate_hz < 1;
}

Signal::Signal(ChannelId id, ChannelInfo described, double rate_hz)
    : channel(id), info(std::move(described)), raw(rate_hz) {}

Status Signal::pulse_trouble(double from_s, double to_s) const {
    if (looks_swapped.overlaps(from_s, to_s)) {
        return Cause::LooksSwapped;
    }
    if (isolated.overlaps(from_s, to_s)) {
        return Cause::Isolated;
    }
    if (drain_open.overlaps(from_s, to_s)) {
        return Cause::DrainOpen;
    }
    return pulse_lost.overlaps(from_s, to_s) ? Cause::PulseLost : Status();
}

Status Signal::overruling(double from_s, double to_s) const {
    return overruled.overlaps(from_s, to_s) ? Cause::Overruled : Status();
}

Status Signal::doubts(double from_s, double to_s) const {
    if (looks_swapped.overlaps(from_s, to_s)) {
        return Cause::LooksSwapped;
    }
    const bool unknown =
        drain_unknown.overlaps(from_s, to_s) && pulse_trouble(from_s, to_s).empty();
    return overruling(from_s, to_s) | (unknown ? Cause::DrainUnknown : Status()) |
           (looks_like_kpa.overlaps(from_s, to_s) ? Cause::LooksLikeKpa : Status()) |
           (looks_frozen.overlaps(from_s, to_s) ? Artefact::Frozen : Artefact::None);
}

void Signal::forget_before(double time_s) {
    for (Marks* marks : {&drain_open, &drain_flat, &drain_unknown, &isolated, &pulse_lost,
                         &looks_swapped, &looks_like_kpa, &looks_frozen, &overruled}) {
        marks->forget_before(time_s);
    }
}

Context::Context(RecordingInfo info, Settings settings, ResultLayout layout, ResultSink& sink,
                 bool live_figures)
    : info_(std::move(info)),
      settings_(std::move(settings)),
      layout_(std::move(layout)),
      sink_(&sink),
      live_figures_(live_figures),
      keep_artefacts_(number(kKeepArtefacts) != 0),
      signals_(signals_of(info_, layout_)),
      icp_(find(Role::Icp)),
      drain_open(icp_ != nullptr ? icp_->drain_open : *no_drain_) {}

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
        if (signal.info.role == role && signal.nth == nth) {
            return &signal;
        }
    }
    return nullptr;
}

Status Context::icp_trouble(double from_s, double to_s) const {
    return icp_ != nullptr ? icp_->pulse_trouble(from_s, to_s) : Status();
}

Beat Context::new_beat(ChannelId channel) const {
    Beat beat;
    beat.channel = channel;
    beat.features.assign(layout_.beat_features.size(), kMissing);
    return beat;
}

}  // namespace monro::dsp
