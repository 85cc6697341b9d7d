#pragma once

#include "core/formats/writing/staged_recording.h"
#include "core/signal/grid_placer.h"

// EDF and WFDB store frames: equal spans of time with a fixed number of samples of each channel.
namespace monro::formats {

struct FramePlan {
    double seconds = 1;
    /// By channel.
    std::vector<std::size_t> samples;
    /// The channel's own rate, unless that gives no whole number of samples in a frame.
    std::vector<double> rates_hz;
    std::int64_t frames = 0;

    [[nodiscard]] std::size_t samples_in_all() const;
};

enum class FrameLength : std::uint8_t {
    /// Near 1 s, and written well in 8 characters.
    Record,
    Shortest,
};

/// Finds a frame that lets as many samples as possible keep their rate.
[[nodiscard]] FramePlan plan_frames(const StagedRecording& recording, FrameLength length);
/// The shortest decimal of at most 8 characters that is nearest to the length of a frame.
[[nodiscard]] std::string record_seconds_text(double seconds);

/// Reads a staged channel as the points of an even grid. Waves at another rate are interpolated;
/// slow and irregular samples move to the nearest point.
class GridCursor {
public:
    GridCursor(StagedRecording& recording, ChannelId channel, double rate_hz);

    /// The next points that have samples; none at the end.
    [[nodiscard]] GridPlacer::Placed next();
    /// The points from `first` on, with kMissing in gaps. Calls go forwards, and do not mix with
    /// those of next().
    void fill(std::int64_t first, std::span<float> points);
    /// Warns of what the grid changed.
    void report() const;
    [[nodiscard]] bool is_wave() const { return wave_; }

private:
    GridPlacer::Placed place_wave(const SampleBlock& block);
    GridPlacer::Placed place_reading();
    void note_move(double time_s, std::int64_t point);

    StagedRecording* recording_;
    ChannelId channel_;
    double rate_hz_;
    bool wave_;
    GridPlacer placer_;
    GridPlacer::Placed pending_;
    SampleBlock readings_;
    std::size_t next_reading_ = 0;
    std::int64_t last_point_ = -1;
    bool interpolated_ = false;
    double largest_move_s_ = 0;
    std::size_t crowded_out_ = 0;
};

/// Turns values into counts, value = offset + step * count, and measures the rounding.
struct Quantiser {
    double offset = 0;
    double step = 1;
    /// The range of valid counts; the one below stands for a missing sample.
    double lowest = 0;
    double highest = 0;
    double largest_error = 0;

    /// Appends little-endian counts of `width` bytes.
    void encode(std::span<const float> values, std::size_t width, std::string& bytes);
    /// Warns of rounding beyond the samples' own precision.
    void report(const StagedChannel& channel, std::string_view remedy, Warnings& warnings) const;
};

}  // namespace monro::formats
