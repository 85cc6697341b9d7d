#pragma once

#include "core/signal/event.h"
#include "core/signal/recording_info.h"

#include <cmath>
#include <limits>
#include <span>
#include <string>

namespace monro {

/// A sample that was not measured.
inline constexpr float kMissing = std::numeric_limits<float>::quiet_NaN();

[[nodiscard]] inline bool is_missing(float value) {
    return std::isnan(value);
}

/// Consecutive samples of one channel. It borrows them: a receiver copies what it keeps.
struct SampleBlock {
    ChannelId channel = 0;
    /// The time of the first sample, in seconds from the start of the recording; never negative.
    double start_s = 0;
    /// May differ from the channel's nominal rate. 0 for an irregular sample, which comes alone.
    double rate_hz = 0;
    std::span<const float> values;

    [[nodiscard]] double time_of(std::size_t index) const {
        return rate_hz > 0 ? start_s + static_cast<double>(index) / rate_hz : start_s;
    }
    /// Where the next block starts if no sample is lost.
    [[nodiscard]] double end_s() const { return time_of(values.size()); }
};

/// A span in which a channel has no samples, with the cause. Blocks' times already show it.
struct Gap {
    ChannelId channel = 0;
    double start_s = 0;
    double end_s = 0;
    std::string reason;
};

/// How far one channel, or the events, may trail another channel in a stream.
inline constexpr double kMaxSkewSeconds = 60;

/// Receives a recording. Each channel's blocks come in time order and do not overlap, and an event
/// comes before the samples that follow it.
class SampleSink {
public:
    virtual ~SampleSink() = default;
    virtual void on_samples(const SampleBlock& block) = 0;
    virtual void on_gap(const Gap& /*gap*/) {}
    virtual void on_event(const Event& /*event*/) {}
};

}  // namespace monro
