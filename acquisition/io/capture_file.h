#pragma once

#include "acquisition/io/network.h"
#include "acquisition/protocols/common/bytes.h"

#include <filesystem>

namespace monro::acquisition {

/// Adds a device's bytes, as they came, to a file that is private to its owner. A failure ends
/// the capture and never the acquisition.
class CaptureFile {
public:
    /// An empty path captures nothing.
    explicit CaptureFile(const std::filesystem::path& path);

    void add(ByteSpan bytes);
    /// Why it ended; empty while all is well.
    [[nodiscard]] const std::string& problem() const { return problem_; }

private:
    void end(const std::string& cause);

    std::filesystem::path path_;
    Descriptor file_;
    std::string problem_;
};

}  // namespace monro::acquisition
