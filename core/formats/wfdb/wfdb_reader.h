#pragma once

#include "core/signal/reader.h"

#include <filesystem>
#include <memory>

namespace monro::formats {

/// A WFDB record of one or many segments, by the path of its header.
[[nodiscard]] std::unique_ptr<Reader> open_wfdb(const std::filesystem::path& path);

}  // namespace monro::formats
