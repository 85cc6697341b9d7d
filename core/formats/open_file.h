#pragma once

#include "core/signal/reader.h"

#include <filesystem>
#include <memory>

namespace monro::formats {

/// Chooses the reader by content and name, recognises roles and converts their units.
/// Every Error, from here or from the reader, starts with the name of the file.
[[nodiscard]] std::unique_ptr<Reader> open_file(const std::filesystem::path& path,
                                                const ReadOptions& options = {});

}  // namespace monro::formats
