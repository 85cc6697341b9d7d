#include "dsp/indices/block.h"

#include "core/signal/text.h"
#include "dsp/quality/disturbance.h"

#include <algorithm>
#include <array>

namespace monro::dsp {

std::span<const float> CleanSamples::read(const Context& context, const Signal& signal,
                                          BlockUse use, double from_s, double to_s) {
    const Trace& trace = use == BlockUse::Mean ? signal.raw : signal.wave();
    const std::span<const float> samples = trace.between(from_s, to_s);
    longest_ = Artefact::None;
    clipped_ = false;
    if (!signal.artefacts.overlaps(from_s, to_s)) {
        return samples;
    }
    masked_.assign(samples.begin(), samples.end());
    const auto position = [&](double time_s) {
        return masked_.begin() +
               std::clamp<std::int64_t>(trace.index_at(time_s) - trace.index_at(from_s), 0,
                                        std::ssize(masked_));
    };
    double longest_s = 0;
    for (const Marks::Span& span : signal.artefacts.within(from_s, to_s)) {
        clipped_ = clipped_ || span.reason == Artefact::Clipping;
        const bool raised =
            span.reason == Artefact::Motion && signal.info.role == Role::Icp &&
            mean_if_half_valid(trace.between(span.from_s, span.to_s)) >= kRaisedIcpMmhg;
        const bool shape_only =
            span.reason == Artefact::Clipping || span.reason == Artefact::Damping || raised;
        if (context.keep_artefacts() || (shape_only && use == BlockUse::Mean)) {
            continue;
        }
        std::fill(position(span.from_s), position(span.to_s), kMissing);
        if (span.to_s - span.from_s > longest_s) {
            longest_s = span.to_s - span.from_s;
            longest_ = span.reason;
        }
    }
    return masked_;
}

std::string CleanSamples::reason() const {
    const bool unnamed = longest_ == Artefact::None || longest_ == Artefact::Missing;
    return std::string(unnamed ? "no signal" : artefact_name(longest_));
}

double mean_if_half_valid(std::span<const float> samples) {
    // Independent sums vectorise; a missing sample spoils them and sends us the slow way.
    std::array<double, 8> lanes{};
    std::size_t i = 0;
    for (; i + lanes.size() <= samples.size(); i += lanes.size()) {
        for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
            lanes[lane] += samples[i + lane];
        }
    }
    double sum = 0;
    for (; i < samples.size(); ++i) {
        sum += samples[i];
    }
    for (const double lane : lanes) {
        sum += lane;
    }
    std::size_t valid = samples.size();
    if (!std::isfinite(sum)) {
        sum = 0;
        valid = 0;
        for (const float sample : samples) {
            if (std::isfinite(sample)) {
                sum += sample;
                ++valid;
            }
        }
    }
    return valid > 0 && 2 * valid >= samples.size() ? sum / static_cast<double>(valid) : kNoValue;
}

std::string why_not_pulsatile(const Signal* signal, Role role) {
    if (signal == nullptr) {
        return "no " + std::string(role_label(role));
    }
    return signal->pulsatile() ? "" : "no " + std::string(role_label(role)) + " wave";
}

Quantity second_side(Quantity trend) {
    trend.name += "_2";
    trend.label += " 2";
    trend.explanation += " Second side.";
    return trend;
}

Reading collecting(double seconds_left) {
    return Reading::withheld("collecting, " + format_duration(60 * std::ceil(seconds_left / 60)) +
                             " left");
}

bool drain_open_in_block(const Context& context, double end_s) {
    return context.drain_open.overlaps(end_s - kBlockSeconds, end_s);
}

BeatLevels beat_levels(const Context& context, const Signal& signal, double from_s, double to_s) {
    BeatLevels levels{0, 0, 0};
    for (auto beat = std::ranges::lower_bound(signal.beats, from_s, {}, &Beat::onset_s);
         beat != signal.beats.end() && beat->onset_s < to_s; ++beat) {
        const bool spoilt = !beat->valid() || signal.artefacts.overlaps(beat->onset_s, beat->end_s);
        const std::span<const float> pulse = signal.wave().between(beat->onset_s, beat->end_s);
        if (pulse.empty() || (spoilt && !context.keep_artefacts())) {
            continue;
        }
        float high = pulse.front();
        float low = high;
        for (const float sample : pulse) {
            high = std::max(high, sample);
            low = std::min(low, sample);
        }
        if (std::isfinite(high - low)) {
            ++levels.beats;
            levels.systolic += high;
            levels.diastolic += low;
        }
    }
    if (levels.beats == 0) {
        return {};
    }
    levels.systolic /= levels.beats;
    levels.diastolic /= levels.beats;
    return levels;
}

double beat_rate_hz(Context& context, double end_s) {
    for (const Role role : {Role::Abp, Role::Cbfv, Role::Ppg, Role::Icp}) {
        const Signal* const signal = context.find(role);
        if (signal == nullptr) {
            continue;
        }
        std::array<double, 48> intervals{};
        std::size_t count = 0;
        for (auto beat =
                 std::ranges::lower_bound(signal->beats, end_s - kBlockSeconds, {}, &Beat::onset_s);
             beat != signal->beats.end() && beat->onset_s < end_s && count < intervals.size();
             ++beat) {
            if (beat->valid() && beat->end_s > beat->onset_s) {
                intervals[count++] = beat->end_s - beat->onset_s;
            }
        }
        if (count >= 4) {
            const std::span<double> found(intervals.data(), count);
            std::ranges::nth_element(found, found.begin() + std::ssize(found) / 2);
            return 1 / found[count / 2];
        }
    }
    return kNoValue;
}

}  // namespace monro::dsp
