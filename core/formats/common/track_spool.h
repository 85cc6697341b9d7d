#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace monro::formats {

/// Sorts pieces of many tracks into an unnamed temporary file, to be read back track by track.
class TrackSpool {
public:
    struct Piece {
        double time_s = 0;
        std::vector<float> values;
    };

    void append(std::size_t track, double time_s, std::span<const float> values);
    /// A track's next piece, once all have been appended. Returns false after the last.
    bool take(std::size_t track, Piece& piece);

private:
    struct Page {
        long offset = 0;
        std::size_t size = 0;
    };
    struct Track {
        std::vector<Page> pages;
        /// What has not filled a page.
        std::string tail;
        std::size_t next_page = 0;
        std::string current;
        std::size_t position = 0;
    };

    std::vector<Track> tracks_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
    long size_ = 0;
};

}  // namespace monro::formats
