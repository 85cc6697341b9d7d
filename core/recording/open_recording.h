#pragma once

#include "core/signal/reader.h"

#include <filesystem>
#include <memory>

namespace monro {

/// Opens any supported recording, a session included. Throws Error, naming the file and the cause.
[[nodiscard]] std::unique_ptr<Reader> open_recording(const std::filesystem::path& path,
                                                     const ReadOptions& options = {});

}  // namespace monro
