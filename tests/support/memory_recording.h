#pragma once

#include "core/signal/reader.h"

#include <memory>
#include <vector>

namespace monro::test {

/// A recording made in a test: evenly sampled channels that start at 0 s.
struct MemoryRecording {
    RecordingInfo info;
    std::vector<std::vector<float>> samples;
    /// In time order.
    std::vector<Event> events;

    /// Adds a channel named after its role, in the role's unit.
    MemoryRecording& add(Role role, double rate_hz, std::vector<float> values);
    /// Sends it in pieces of `piece_s` seconds. The recording must outlive the reader.
    [[nodiscard]] std::unique_ptr<Reader> reader(double piece_s = 10) const;
};

/// Keeps everything that it is sent.
class SampleLog : public SampleSink {
public:
    struct Channel {
        std::vector<double> times_s;
        std::vector<float> values;
    };

    void on_samples(const SampleBlock& block) override;
    void on_gap(const Gap& gap) override { gaps.push_back(gap); }
    void on_event(const Event& event) override { events.push_back(event); }

    /// As long as the highest channel that has had samples.
    std::vector<Channel> channels;
    std::vector<Gap> gaps;
    std::vector<Event> events;
};

}  // namespace monro::test
