#pragma once

#include "core/formats/common/warnings.h"
#include "core/signal/samples.h"

#include <deque>
#include <map>
#include <vector>

namespace monro::formats {

/// Takes samples in a file's order and gives them out as a SampleSink expects them: channels
/// interleaved, adjoining pieces joined, overlaps dropped, gaps reported, events in their place.
class BlockQueue {
public:
    /// The longest span of one channel that is sent before the others follow.
    static constexpr double kWindowSeconds = kMaxSkewSeconds / 2;

    explicit BlockQueue(Warnings& warnings) : warnings_(&warnings) {}

    /// An irregular sample, with rate 0, comes alone.
    void push(ChannelId channel, double start_s, double rate_hz, std::span<const float> values);
    void push(Event event);
    /// Sends what lies before `until_s`; infinity empties the queue.
    void release(SampleSink& sink, double until_s);

private:
    struct Run {
        double start_s = 0;
        double rate_hz = 0;
        /// Samples that have left `values`. Times count from start_s, so that no error builds up.
        std::size_t erased = 0;
        /// The next position in `values` to send.
        std::size_t next = 0;
        std::vector<float> values;

        [[nodiscard]] double time_of(std::size_t position) const;
    };
    struct Lane {
        /// The last run stays when it has been sent, so that later pieces can join it.
        std::deque<Run> runs;
        double sent_until_s = 0;
    };

    [[nodiscard]] double earliest_s() const;
    void send_lane(SampleSink& sink, ChannelId channel, double until_s);
    void send_events(SampleSink& sink, double until_s);

    Warnings* warnings_;
    std::vector<Lane> lanes_;
    std::multimap<double, Event> events_;
};

}  // namespace monro::formats
