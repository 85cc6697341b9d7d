#include "dsp/selection/corrected_wave.h"

#include "core/signal/formula_key.h"
#include "core/signal/text.h"
#include "dsp/evd/profile_setting.h"

#include <algorithm>

namespace monro::dsp {
namespace {

double origin_before(double time_s, double rate_hz) {
    // Earlier by the allowed skew, since a stream may start that far before what was asked for.
    const double blocks = std::floor((time_s - kMaxSkewSeconds) / kBlockSeconds);
    return std::round(std::max(blocks, 0.0) * kBlockSeconds * rate_hz) / rate_hz;
}

}  // namespace

bool follows_profile_changes(const Settings& settings) {
    const auto follow = settings.find(kEvdFollowEventsSetting);
    return follow == settings.end() || parse_number(follow->second) != 0.0;
}

bool uses_drain_profile(const Settings& settings, std::span<const Event> events) {
    const auto profile = settings.find(kEvdProfileSetting);
    return (profile != settings.end() && !profile->second.empty()) ||
           (follows_profile_changes(settings) &&
            std::ranges::any_of(events, [](const Event& event) {
                return event.kind == event_kind::kEvdProfile && !event.text.empty();
            }));
}

CorrectedWave::CorrectedWave(const ChannelInfo& icp, const Settings& settings,
                             std::span<const Event> events, double from_s, SampleSink& sink)
    : sink_(sink),
      origin_s_(origin_before(from_s - kLeadSeconds, icp.rate_hz)),
      info_{.channels = {icp}},
      pipeline_(info_, without_formulas(settings), *this) {
    for (Event event : events) {
        if (event.kind == event_kind::kEvdProfile) {
            event.time_s = std::max(0.0, event.time_s - origin_s_);
            event.channel.reset();
            pipeline_.on_event(event);
        }
    }
}

void CorrectedWave::on_samples(const SampleBlock& block) {
    if (block.start_s >= origin_s_) {
        pipeline_.on_samples({0, block.start_s - origin_s_, block.rate_hz, block.values});
    }
}

void CorrectedWave::on_wave(DerivedWave wave, const SampleBlock& block) {
    if (wave == DerivedWave::CorrectedIcp) {
        sink_.on_samples({block.channel, block.start_s + origin_s_, block.rate_hz, block.values});
    }
}

}  // namespace monro::dsp
