#pragma once

#include "core/formats/common/block_queue.h"
#include "core/signal/reader.h"

#include <limits>

namespace monro::formats {

/// The frame of every file reader. Its constructor describes the channels and may throw; damage
/// that is met later ends the recording with a warning.
class QueuedReader : public Reader {
public:
    QueuedReader() = default;
    QueuedReader(const QueuedReader&) = delete;
    QueuedReader& operator=(const QueuedReader&) = delete;

    [[nodiscard]] const RecordingInfo& info() const final { return recording; }
    bool read(SampleSink& sink) final;
    [[nodiscard]] double progress() const final;
    [[nodiscard]] std::vector<std::string> warnings() const final { return problems.lines(); }

protected:
    static constexpr double kEnd = std::numeric_limits<double>::infinity();

    /// Pushes a bounded piece of the file. Returns the time before which nothing more will come,
    /// or kEnd.
    virtual double fill() = 0;
    [[nodiscard]] virtual double share_read() const = 0;

    RecordingInfo recording;
    Warnings problems;
    BlockQueue queue{problems};

private:
    double reached_s_ = 0;
    bool ended_ = false;
};

}  // namespace monro::formats
