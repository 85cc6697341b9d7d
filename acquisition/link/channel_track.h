#pragma once

#include "core/signal/samples.h"

#include <optional>
#include <string_view>

namespace monro::acquisition {

/// Keeps one channel's output in time order, and reports each hole in it as a Gap with its cause.
class ChannelTrack {
public:
    explicit ChannelTrack(ChannelId channel) : channel_(channel) {}

    /// Samples from before 0 s, or before the end of the last ones, are left out. A rate of 0
    /// sends a numeric. Returns whether a gap ended here.
    bool send(double start_s, double rate_hz, std::span<const float> values, SampleSink& sink);
    /// The cause of a gap before the next samples, unless one has been given already.
    void explain_gap(std::string_view reason);
    /// Marks a span around the newest samples as an artefact.
    void doubt(double before_s, double after_s, std::string_view reason, SampleSink& sink) const;
    /// Ends a numeric's last value, which would otherwise stand until the next.
    void withdraw(double time_s, SampleSink& sink);
    /// Reports the gap that is still open at the end of a recording.
    void close(double time_s, SampleSink& sink);

    /// Of the newest samples; absent before the first.
    [[nodiscard]] std::optional<double> end_s() const { return end_s_; }

private:
    ChannelId channel_;
    std::optional<double> end_s_;
    bool is_wave_ = false;
    bool numeric_stands_ = false;
    std::string gap_reason_;
};

}  // namespace monro::acquisition
