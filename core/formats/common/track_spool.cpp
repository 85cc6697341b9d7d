#include "core/formats/vital/track_spool.h"

#include "core/signal/error.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace monro::formats {
namespace {

constexpr std::size_t kPageBytes = 16384;

struct PieceHead {
    double time_s;
    std::size_t count;
};

}  // namespace

void TrackSpool::append(std::size_t track, double time_s, std::span<const float> values) {
    tracks_.resize(std::max(tracks_.size(), track + 1));
    std::string& tail = tracks_[track].tail;
    const PieceHead head{time_s, values.size()};
    tail.append(reinterpret_cast<const char*>(&head), sizeof head);
    tail.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
    if (tail.size() < kPageBytes) {
        return;
    }
    if (!file_) {
        file_.reset(std::tmpfile());
    }
    if (!file_ || std::fwrite(tail.data(), tail.size(), 1, file_.get()) != 1 ||
        std::fflush(file_.get()) != 0) {
        throw Error("there is no room to unpack it in the temporary folder");
    }
    tracks_[track].pages.push_back({size_, tail.size()});
    size_ += static_cast<long>(tail.size());
    tail.clear();
}

bool TrackSpool::take(std::size_t track, Piece& piece) {
    Track& source = tracks_.at(track);
    if (source.position == source.current.size()) {
        source.position = 0;
        if (source.next_page == source.pages.size()) {
            source.current = std::exchange(source.tail, {});
        } else {
            const Page page = source.pages[source.next_page++];
            source.current.resize(page.size);
            if (std::fseek(file_.get(), page.offset, SEEK_SET) != 0 ||
                std::fread(source.current.data(), page.size, 1, file_.get()) != 1) {
                throw Error("its unpacked copy cannot be read");
            }
        }
    }
    if (source.current.empty()) {
        return false;
    }
    PieceHead head{};
    std::memcpy(&head, source.current.data() + source.position, sizeof head);
    piece.time_s = head.time_s;
    piece.values.resize(head.count);
    std::memcpy(piece.values.data(), source.current.data() + source.position + sizeof head,
                head.count * sizeof(float));
    source.position += sizeof head + head.count * sizeof(float);
    return true;
}

}  // namespace monro::formats
