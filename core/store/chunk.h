#pragma once

#include "core/signal/samples.h"
#include "core/store/database.h"

#include <array>
#include <vector>

namespace monro::store {

/// No sample lies this long after its chunk's start, so chunks in order of start keep within
/// kMaxSkewSeconds.
inline constexpr double kChunkSeconds = 30;
inline constexpr std::size_t kChunkSamples = 65536;

/// Consecutive samples of one channel: a row of the table `chunks`.
struct Chunk {
    ChannelId channel = 0;
    double start_s = 0;
    double rate_hz = 0;
    std::vector<float> values;
    /// Only for irregular samples.
    std::vector<double> times_s;

    [[nodiscard]] double time_of(std::size_t index) const {
        return rate_hz > 0 ? start_s + static_cast<double>(index) / rate_hz : times_s[index];
    }
    [[nodiscard]] double end_s() const {
        return rate_hz > 0 ? time_of(values.size()) : times_s.back();
    }
    void send_to(SampleSink& sink) const;
};

/// Stores the samples from `first` on as one row, and returns its id.
std::int64_t insert_chunk(const Database& database, const Chunk& chunk, std::size_t first);
/// Decodes a row of "SELECT * FROM chunks". Empty if it fails its checksum.
[[nodiscard]] std::optional<Chunk> decode_chunk(const Statement& row);
/// The columns of such a row before its data.
using ChunkNumbers = std::array<double, 12>;
[[nodiscard]] std::optional<Chunk> decode_chunk(const ChunkNumbers& row, Blob data);

}  // namespace monro::store
