#include "core/store/chunk.h"

#include "core/store/sample_codec.h"

#include <zlib.h>

#include <array>
#include <cmath>

namespace monro::store {
namespace {

/// channel, start_s, end_s, rate_hz, count, base, step and sums.
using ChunkFields = std::array<double, 8>;

std::int64_t checksum(ChunkFields fields, Blob data) {
    for (double& field : fields) {
        field += 0.0;  // SQLite does not keep the sign of zero.
    }
    const auto start = crc32_z(0, reinterpret_cast<const Bytef*>(fields.data()), sizeof fields);
    return static_cast<std::int64_t>(crc32_z(start, data.data(), data.size()));
}

}  // namespace

void Chunk::send_to(SampleSink& sink) const {
    if (rate_hz > 0) {
        sink.on_samples({channel, start_s, rate_hz, values});
    }
    for (std::size_t i = 0; i < times_s.size(); ++i) {
        sink.on_samples({channel, times_s[i], 0, std::span(values).subspan(i, 1)});
    }
}

std::int64_t insert_chunk(const Database& database, const Chunk& chunk, std::size_t first) {
    const auto values = std::span(chunk.values).subspan(first);
    const auto [packing, data] =
        pack_samples(values, std::span(chunk.times_s).subspan(chunk.rate_hz > 0 ? 0 : first));
    float low = kMissing;
    float high = kMissing;
    for (const float value : values) {
        if (std::isfinite(value)) {
            low = low <= value ? low : value;
            high = high >= value ? high : value;
        }
    }
    const double start_s = chunk.time_of(first);
    const std::int64_t crc =
        checksum({static_cast<double>(chunk.channel), start_s, chunk.end_s(), chunk.rate_hz,
                  static_cast<double>(values.size()), packing.base, packing.step,
                  static_cast<double>(packing.sums)},
                 data);
    Statement(database, "INSERT INTO chunks VALUES(NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")
        .with(chunk.channel, start_s, chunk.end_s(), chunk.rate_hz, values.size(), low, high,
              packing.base, packing.step, packing.sums, crc, Blob(data))
        .step();
    return static_cast<std::int64_t>(database.number("SELECT last_insert_rowid()"));
}

std::optional<Chunk> decode_chunk(const Statement& row) {
    ChunkNumbers numbers{};
    for (std::size_t column = 0; column < numbers.size(); ++column) {
        numbers[column] = row.real(static_cast<int>(column));
    }
    return decode_chunk(numbers, row.blob(12));
}

std::optional<Chunk> decode_chunk(const ChunkNumbers& row, Blob data) {
    const auto& [id, channel, start_s, end_s, rate_hz, count, min, max, base, step, sums, crc] =
        row;
    if (!(count >= 1 && count <= kChunkSamples && channel >= 0 && channel < 1e6 && sums >= 0 &&
          sums < 1e6) ||
        static_cast<double>(
            checksum({channel, start_s, end_s, rate_hz, count, base, step, sums}, data)) != crc) {
        return std::nullopt;
    }
    const auto size = static_cast<std::size_t>(count);
    Chunk chunk{static_cast<ChannelId>(channel), start_s, rate_hz, std::vector<float>(size),
                std::vector<double>(rate_hz > 0 ? 0 : size)};
    if (!unpack_samples({base, step, static_cast<std::int64_t>(sums)}, data, chunk.values,
                        chunk.times_s)) {
        return std::nullopt;
    }
    return chunk;
}

}  // namespace monro::store
