#pragma once

#include "core/store/chunk.h"

#include <map>

namespace monro::store {

/// Finds chunks in the pages of a database whose trees are broken, as SQLite's file format
/// describes them. A chunk's checksum tells it from any other bytes.
class ChunkScan {
public:
    struct Found {
        double start_s = 0;
        std::uint32_t page = 0;
        std::size_t cell = 0;
    };

    /// Reads the whole file once.
    explicit ChunkScan(const Database& database);

    /// By row id.
    [[nodiscard]] const std::map<std::int64_t, Found>& found() const { return found_; }
    [[nodiscard]] std::optional<Chunk> fetch(std::int64_t id) const;

private:
    using Bytes = std::vector<unsigned char>;

    /// Empty past the end of the file.
    [[nodiscard]] Bytes read_page(std::uint32_t number) const;
    /// The row's id and record, overflow pages included.
    [[nodiscard]] std::pair<std::int64_t, Bytes> read_cell(const Bytes& page, std::size_t at) const;

    const Database& database_;
    std::size_t page_size_;
    std::map<std::int64_t, Found> found_;
};

}  // namespace monro::store
