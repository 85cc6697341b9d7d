#include "core/store/channel_writer.h"

#include "core/signal/grid_placer.h"

#include <algorithm>
#include <cmath>

namespace monro::store {
namespace {

// In samples: how far a drifting clock's block may move in order to join a chunk.
constexpr double kJoinTolerance = 0.05;

std::size_t chunk_capacity(double rate_hz) {
    const double most = kChunkSamples;
    return static_cast<std::size_t>(rate_hz > 0 ? std::clamp(kChunkSeconds * rate_hz, 1.0, most)
                                                : most);
}

}  // namespace

bool ChannelWriter::continues(double time_s, double rate_hz) const {
    if (rate_hz != open_.rate_hz || open_.values.size() >= chunk_capacity(rate_hz)) {
        return false;
    }
    if (rate_hz <= 0) {
        return time_s - open_.start_s < kChunkSeconds;
    }
    // The block must also keep its place on the analysis grid, or results would change.
    return std::abs(time_s - open_.end_s()) * rate_hz < kJoinTolerance &&
           nearest_index(time_s, rate_hz) == nearest_index(open_.end_s(), rate_hz);
}

void ChannelWriter::add(const SampleBlock& block) {
    const double margin_s = block.rate_hz > 0 ? 0.5 / block.rate_hz : -1e-9;
    std::size_t next = 0;
    while (next < block.values.size() && block.time_of(next) < stored_until_s_ - margin_s) {
        ++next;
    }
    while (next < block.values.size()) {
        if (open_.values.empty() || !continues(block.time_of(next), block.rate_hz)) {
            finish_chunk();
            open_.channel = block.channel;
            open_.start_s = block.time_of(next);
            open_.rate_hz = block.rate_hz;
        }
        const auto taken = block.values.subspan(
            next, std::min(block.values.size() - next,
                           chunk_capacity(block.rate_hz) - open_.values.size()));
        open_.values.insert(open_.values.end(), taken.begin(), taken.end());
        if (block.rate_hz <= 0) {
            open_.times_s.resize(open_.values.size(), block.start_s);
        }
        next += taken.size();
    }
}

void ChannelWriter::store_piece() {
    if (in_pieces_ < open_.values.size()) {
        piece_ids_.push_back(insert_chunk(*database_, open_, in_pieces_));
        in_pieces_ = open_.values.size();
    }
}

void ChannelWriter::finish_chunk() {
    if (open_.values.empty()) {
        return;
    }
    Statement remove(*database_, "DELETE FROM chunks WHERE id = ?");
    for (const std::int64_t id : piece_ids_) {
        remove.with(id).step();
    }
    insert_chunk(*database_, open_, 0);
    open_.values.clear();
    open_.times_s.clear();
    piece_ids_.clear();
    in_pieces_ = 0;
}

}  // namespace monro::store
