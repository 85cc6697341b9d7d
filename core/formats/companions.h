#pragma once

#include <filesystem>
#include <vector>

namespace monro::formats {

/// The other files that are read with a recording, and are no recordings themselves: WFDB signal
/// files and segments, an artefact file, a table of events. Only those that exist.
[[nodiscard]] std::vector<std::filesystem::path> companion_files(const std::filesystem::path& path);

}  // namespace monro::formats
