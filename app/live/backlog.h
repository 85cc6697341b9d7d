#pragma once

#include "core/recording/stream_buffer.h"
#include "dsp/pipeline/result_log.h"

#include <deque>
#include <memory>

namespace monro::app {

/// What an analysis has been since its formulas changed, after the row of this time.
struct ChangedAnalysis {
    ResultLayout layout;
    Settings settings;
    double after_s = 0;
};

/// What arrived in a short time.
struct RecordedBatch {
    StreamBuffer stream;
    dsp::ResultLog results;
    /// Null while it is as it began. Every batch says so, as any may be lost.
    std::shared_ptr<const ChangedAnalysis> analysis;

    [[nodiscard]] std::size_t bytes() const;
};

/// What waits to be stored, in bounded memory. Past its limit the oldest samples become a gap and
/// their results are dropped; events are always kept.
class Backlog {
public:
    /// About 2 hours of four bedside waves and their results.
    static constexpr std::size_t kUsualBytes = std::size_t{64} << 20U;

    /// What is stored in one commit.
    struct Part {
        /// These two are what is left of the batches that there was no room for.
        std::map<ChannelId, Gap> gaps;
        std::vector<Event> events;
        std::deque<RecordedBatch> batches;
    };

    explicit Backlog(std::size_t most_bytes = kUsualBytes) : most_bytes_(most_bytes) {}

    void add(RecordedBatch batch);
    /// The oldest megabyte or so, so that a little free space on the disk is of use.
    [[nodiscard]] Part take();
    /// Takes back the last part, which could not be stored.
    void put_back(Part part);

    [[nodiscard]] bool empty() const { return waiting_.batches.empty() && waiting_.gaps.empty(); }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }
    [[nodiscard]] bool has_lost() const { return has_lost_; }

private:
    void trim();

    std::size_t most_bytes_;
    Part waiting_;
    std::size_t bytes_ = 0;
    bool has_lost_ = false;
};

}  // namespace monro::app
