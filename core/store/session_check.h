#pragma once

#include "core/signal/progress.h"

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace monro::store {

struct SessionCheck {
    /// In intact chunks, missing values included.
    std::size_t samples = 0;
    double end_s = 0;
    /// One line each, naming the file. Empty for a sound session.
    std::vector<std::string> problems;
};

/// Verifies the database's structure, and decodes every chunk against its checksum.
[[nodiscard]] SessionCheck check_session(const std::filesystem::path& path,
                                         const Progress& progress = {});
/// Copies the intact samples, gaps and events into a new session.
void salvage_session(const std::filesystem::path& damaged, const std::filesystem::path& output,
                     const Progress& progress = {});

}  // namespace monro::store
