#pragma once

#include "core/store/chunk.h"

namespace monro::store {

/// Joins one channel's blocks into chunks. An unfinished chunk is stored in short pieces, which the
/// whole one replaces in a single transaction.
class ChannelWriter {
public:
    /// Samples from before `stored_until_s` are ignored.
    ChannelWriter(const Database& database, double stored_until_s)
        : database_(&database), stored_until_s_(stored_until_s) {}

    void add(const SampleBlock& block);
    /// Stores what is new of the open chunk.
    void store_piece();
    /// Stores the open chunk whole.
    void finish_chunk();

private:
    [[nodiscard]] bool continues(double time_s, double rate_hz) const;

    const Database* database_;
    double stored_until_s_;
    Chunk open_;
    std::size_t in_pieces_ = 0;
    std::vector<std::int64_t> piece_ids_;
};

}  // namespace monro::store
