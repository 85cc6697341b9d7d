#include "core/store/chunk_scan.h"

#include <algorithm>
#include <bit>

namespace monro::store {
namespace {

constexpr unsigned char kTableLeaf = 13;
constexpr std::size_t kLargestRecord = 20 * kChunkSamples;

/// Reads big-endian numbers; past the end, zeros.
struct ByteCursor {
    Blob bytes;
    std::size_t at = 0;

    std::uint64_t fixed(std::size_t size) {
        std::uint64_t value = 0;
        for (; size > 0; --size, ++at) {
            value = value << 8U | (at < bytes.size() ? bytes[at] : 0U);
        }
        return value;
    }

    std::uint64_t varint() {
        std::uint64_t value = 0;
        for (int length = 0; length < 8; ++length) {
            const std::uint64_t byte = fixed(1);
            value = value << 7U | (byte & 127U);
            if (byte < 128) {
                return value;
            }
        }
        return value << 8U | fixed(1);
    }

    /// A column of a numeric serial type, or NULL as 0.
    double number(std::uint64_t type) {
        if (type == 7) {
            return std::bit_cast<double>(fixed(8));
        }
        if (type == 0 || type > 7) {
            return type == 9 ? 1 : 0;
        }
        const std::size_t size = type < 5 ? type : 2 * type - 4;
        const std::size_t unused = 64 - 8 * size;
        return static_cast<double>(static_cast<std::int64_t>(fixed(size) << unused) >> unused);
    }
};

std::optional<Chunk> chunk_in_record(Blob record) {
    ByteCursor header{record};
    ByteCursor body{record, header.varint()};
    ChunkNumbers numbers{};
    for (double& number : numbers) {
        const std::uint64_t type = header.varint();
        if (type > 9) {
            return std::nullopt;
        }
        number = body.number(type);
    }
    return body.at < record.size() ? decode_chunk(numbers, record.subspan(body.at)) : std::nullopt;
}

std::size_t page_size_of(const Database& database) {
    const std::vector<unsigned char> bytes = database.read_bytes(16, 2);
    const std::uint64_t size = ByteCursor{bytes}.fixed(2);
    return size < 512 ? 65536 : size;
}

}  // namespace

ChunkScan::ChunkScan(const Database& database)
    : database_(database), page_size_(page_size_of(database)) {
    std::uint32_t number = 2;
    for (Bytes page = read_page(number); !page.empty(); page = read_page(++number)) {
        ByteCursor header{page, 3};
        const std::size_t cells =
            page[0] == kTableLeaf ? std::min(header.fixed(2), page_size_ / 8) : 0;
        header.at = 8;
        for (std::size_t i = 0; i < cells; ++i) {
            const std::size_t cell = header.fixed(2);
            const auto [id, record] = read_cell(page, cell);
            if (const auto chunk = chunk_in_record(record)) {
                // Ids are used again, and a freed page may hold an earlier row of the same id.
                const auto known = fetch(id);
                if (!known || known->end_s() < chunk->end_s() ||
                    (known->end_s() == chunk->end_s() && known->start_s > chunk->start_s)) {
                    found_[id] = {chunk->start_s, number, cell};
                }
            }
        }
    }
}

std::optional<Chunk> ChunkScan::fetch(std::int64_t id) const {
    const auto place = found_.find(id);
    return place == found_.end()
               ? std::nullopt
               : chunk_in_record(
                     read_cell(read_page(place->second.page), place->second.cell).second);
}

ChunkScan::Bytes ChunkScan::read_page(std::uint32_t number) const {
    return number == 0 ? Bytes()
                       : database_.read_bytes(static_cast<std::int64_t>((number - 1) * page_size_),
                                              page_size_);
}

std::pair<std::int64_t, ChunkScan::Bytes> ChunkScan::read_cell(const Bytes& page,
                                                               std::size_t at) const {
    ByteCursor cell{page, at};
    const std::size_t size = cell.varint();
    const auto id = static_cast<std::int64_t>(cell.varint());
    const std::size_t most_here = page_size_ - 35;
    const std::size_t least_here = (page_size_ - 12) * 32 / 255 - 23;
    const std::size_t filling = least_here + (size - least_here) % (page_size_ - 4);
    const std::size_t here = size <= most_here ? size : filling <= most_here ? filling : least_here;
    if (size > kLargestRecord || cell.at + here > page.size()) {
        return {};
    }
    Bytes record(page.data() + cell.at, page.data() + cell.at + here);
    cell.at += here;
    for (auto next = static_cast<std::uint32_t>(cell.fixed(4)); record.size() < size;) {
        const Bytes overflow = read_page(next);
        if (overflow.empty()) {
            return {};
        }
        record.insert(record.end(), overflow.data() + 4,
                      overflow.data() + 4 + std::min(page_size_ - 4, size - record.size()));
        next = static_cast<std::uint32_t>(ByteCursor{overflow}.fixed(4));
    }
    return {id, std::move(record)};
}

}  // namespace monro::store
