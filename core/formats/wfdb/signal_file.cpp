#include "core/formats/wfdb/signal_file.h"

#include "core/formats/common/limits.h"
#include "core/formats/text/fields.h"
#include "core/signal/error.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::formats {

SignalFile::SignalFile(const std::filesystem::path& folder, std::span<const WfdbSignal> signals,
                       std::span<const WfdbTarget> targets, const WfdbHeader& header,
                       std::uint64_t first_frame)
    : counts_(open_counts(folder / signals.front().file, signals)),
      frame_hz_(header.frame_hz),
      first_frame_(first_frame),
      stated_frames_(header.frames) {
    for (std::size_t i = 0; i < signals.size(); ++i) {
        if (signals[i].format != signals.front().format) {
            throw Error("its signals differ in format");
        }
        lanes_.push_back(
            {signals[i], targets[i], frame_size_, static_cast<std::uint32_t>(signals[i].first)});
        frame_size_ += signals[i].per_frame;
        largest_skew_ = std::max(largest_skew_, signals[i].skew);
    }
    if (frame_size_ * sizeof(std::int32_t) > kMaxRecordBytes) {
        throw Error(
            fmt::format("its frames are larger than the limit of {} MB", kMaxRecordBytes >> 20));
    }
}

double SignalFile::reached_s() const {
    return ended_ ? std::numeric_limits<double>::infinity()
                  : static_cast<double>(first_frame_ + frames_read_ -
                                        std::min(frames_read_, largest_skew_)) /
                        frame_hz_;
}

void SignalFile::advance(BlockQueue& queue, Warnings& warnings) {
    try {
        while (!ended_ && pending_.size() < frame_size_) {
            ended_ = !counts_->append(pending_);
        }
    } catch (const Error& error) {
        warnings.add("damage", fmt::format("{}: {}; it was read up to {:g} s",
                                           lanes_.front().signal.file, error.what(), reached_s()));
        ended_ = true;
        return;
    }
    std::size_t frames = pending_.size() / frame_size_;
    if (stated_frames_ > 0 && frames >= stated_frames_ - frames_read_) {
        frames = stated_frames_ - frames_read_;
        ended_ = true;
    }
    for (Lane& lane : lanes_) {
        queue_lane(lane, frames, queue);
    }
    pending_.erase(pending_.begin(),
                   pending_.begin() + static_cast<std::ptrdiff_t>(frames * frame_size_));
    frames_read_ += frames;
    if (ended_) {
        verify(warnings);
    }
}

void SignalFile::queue_lane(Lane& lane, std::size_t frames, BlockQueue& queue) {
    const WfdbSignal& signal = lane.signal;
    const std::optional<std::int32_t> invalid = invalid_count(signal.format);
    values_.clear();
    for (std::size_t frame = 0; frame < frames; ++frame) {
        for (const std::int32_t stored :
             std::span(pending_).subspan(frame * frame_size_ + lane.position, signal.per_frame)) {
            lane.level = static_cast<std::uint32_t>(stored) + (signal.format == 8 ? lane.level : 0);
            lane.sum += lane.level;
            const auto count = static_cast<std::int32_t>(lane.level);
            if (frames_read_ + frame >= signal.skew) {
                values_.push_back(count == invalid ? kMissing
                                                   : to_sample((count - signal.baseline) /
                                                               signal.gain * lane.target.factor));
            }
        }
    }
    if (lane.target.channel) {
        const std::uint64_t frame =
            first_frame_ + frames_read_ - std::min(frames_read_, signal.skew);
        queue.push(*lane.target.channel, static_cast<double>(frame) / frame_hz_,
                   frame_hz_ * static_cast<double>(signal.per_frame), values_);
    }
}

void SignalFile::verify(Warnings& warnings) const {
    if (frames_read_ < stated_frames_) {
        warnings.add("short",
                     fmt::format("{} is cut off after {} of {} frames", lanes_.front().signal.file,
                                 frames_read_, stated_frames_));
        return;
    }
    for (const Lane& lane : lanes_) {
        // Without a length, the checksum is only a placeholder.
        if (stated_frames_ > 0 && lane.signal.checksum &&
            *lane.signal.checksum != static_cast<std::uint16_t>(lane.sum)) {
            warnings.add(
                "checksum",
                fmt::format("the checksum of '{}' in {} is wrong, so its samples may be damaged",
                            lane.signal.name, lane.signal.file));
        }
    }
}

}  // namespace monro::formats
