#pragma once

#include "core/signal/reader.h"

#include <filesystem>
#include <memory>

namespace monro::formats {

/// A LabChart text export of one or more blocks.
[[nodiscard]] std::unique_ptr<Reader> open_labchart(const std::filesystem::path& path);

}  // namespace monro::formats
