#pragma once

#include "core/formats/common/block_queue.h"
#include "core/formats/wfdb/count_stream.h"

namespace monro::formats {

/// Where a stored signal goes.
struct WfdbTarget {
    /// Absent: nowhere.
    std::optional<ChannelId> channel;
    /// From the segment's unit to the channel's.
    double factor = 1;
};

/// One signal file of one segment: scales its counts, queues them and verifies the checksums.
class SignalFile {
public:
    /// `header` gives the rate and length; the segment starts at `first_frame` of the record.
    SignalFile(const std::filesystem::path& folder, std::span<const WfdbSignal> signals,
               std::span<const WfdbTarget> targets, const WfdbHeader& header,
               std::uint64_t first_frame);

    /// Queues the next few thousand samples.
    void advance(BlockQueue& queue, Warnings& warnings);
    /// Everything before this time has been queued; infinity at the end.
    [[nodiscard]] double reached_s() const;
    [[nodiscard]] double share_read() const { return counts_->share_read(); }

private:
    struct Lane {
        WfdbSignal signal;
        WfdbTarget target;
        /// Within a frame.
        std::size_t position = 0;
        /// Both wrap around.
        std::uint32_t level = 0;
        std::uint32_t sum = 0;
    };

    void queue_lane(Lane& lane, std::size_t frames, BlockQueue& queue);
    void verify(Warnings& warnings) const;

    std::unique_ptr<CountStream> counts_;
    std::vector<Lane> lanes_;
    std::vector<std::int32_t> pending_;
    std::vector<float> values_;
    double frame_hz_;
    std::uint64_t first_frame_;
    std::uint64_t stated_frames_;
    std::size_t frame_size_ = 0;
    std::uint64_t largest_skew_ = 0;
    std::uint64_t frames_read_ = 0;
    bool ended_ = false;
};

}  // namespace monro::formats
