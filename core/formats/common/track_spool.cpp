#include "core/formats/common/track_spool.h"

#include "core/signal/error.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>

namespace monro::formats {
namespace {

constexpr std::size_t kPageBytes = 16384;

struct PieceHead {
    double time_s;
    double rate_hz;
    std::size_t count;
};

}  // namespace

void TrackSpool::open_file() {
    if (folder_.empty()) {
        const char* const chosen = std::getenv("TMPDIR");
        folder_ = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
    }
    std::string name = (folder_ / ".monro-XXXXXX").string();
    if (const int descriptor = ::mkostemp(name.data(), O_CLOEXEC); descriptor >= 0) {
        ::unlink(name.c_str());
        file_.reset(::fdopen(descriptor, "w+b"));
    }
}

void TrackSpool::append(std::size_t track, double time_s, std::span<const float> values,
                        double rate_hz) {
    tracks_.resize(std::max(tracks_.size(), track + 1));
    std::string& tail = tracks_[track].tail;
    const PieceHead head{time_s, rate_hz, values.size()};
    tail.append(reinterpret_cast<const char*>(&head), sizeof head);
    tail.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
    if (tail.size() < kPageBytes) {
        return;
    }
    if (!file_) {
        open_file();
    }
    if (!file_ || std::fwrite(tail.data(), tail.size(), 1, file_.get()) != 1 ||
        std::fflush(file_.get()) != 0) {
        throw Error("a temporary copy of the samples cannot be written in " + folder_.string() +
                    ": " + std::generic_category().message(errno));
    }
    tracks_[track].pages.push_back({size_, tail.size()});
    size_ += static_cast<long>(tail.size());
    tail.clear();
}

bool TrackSpool::take(std::size_t track, Piece& piece) {
    Track& source = tracks_.at(track);
    if (source.position == source.current.size()) {
        source.position = 0;
        if (source.next_page >= source.pages.size()) {
            source.current = source.next_page++ == source.pages.size() ? source.tail : "";
        } else {
            const Page page = source.pages[source.next_page++];
            source.current.resize(page.size);
            if (std::fseek(file_.get(), page.offset, SEEK_SET) != 0 ||
                std::fread(source.current.data(), page.size, 1, file_.get()) != 1) {
                throw Error("the temporary copy of the samples cannot be read");
            }
        }
    }
    if (source.current.empty()) {
        return false;
    }
    PieceHead head{};
    std::memcpy(&head, source.current.data() + source.position, sizeof head);
    piece.time_s = head.time_s;
    piece.rate_hz = head.rate_hz;
    piece.values.resize(head.count);
    std::memcpy(piece.values.data(), source.current.data() + source.position + sizeof head,
                head.count * sizeof(float));
    source.position += sizeof head + head.count * sizeof(float);
    return true;
}

void TrackSpool::rewind() {
    for (Track& track : tracks_) {
        track.next_page = 0;
        track.position = 0;
        track.current.clear();
    }
}

}  // namespace monro::formats
