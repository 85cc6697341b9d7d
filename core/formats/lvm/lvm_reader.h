#pragma once

#include "core/signal/reader.h"

#include <filesystem>
#include <memory>

namespace monro::formats {

/// A LabVIEW measurement file.
[[nodiscard]] std::unique_ptr<Reader> open_lvm(const std::filesystem::path& path);

}  // namespace monro::formats
