#pragma once

#include "acquisition/protocols/common/options.h"
#include "core/signal/reader.h"

#include <filesystem>
#include <map>
#include <memory>

namespace monro::acquisition {

struct CaptureSummary {
    /// By kind, such as "wave".
    std::map<std::string, std::uint64_t, std::less<>> good_frames;
    /// Spans that were damaged or cut off.
    std::uint64_t bad_frames = 0;
    std::uint64_t losses = 0;
};

struct Capture {
    /// Has a channel for each signal with a valid value. Its times are the device's own.
    std::unique_ptr<Reader> reader;
    CaptureSummary summary;
};

/// Opens a file of the bytes that a device sent. Throws Error if it holds no values.
[[nodiscard]] Capture open_capture(const std::filesystem::path& path, const std::string& protocol,
                                   const Options& options = {});

}  // namespace monro::acquisition
