#pragma once

#include "core/signal/reader.h"

#include <filesystem>
#include <memory>

namespace monro::formats {

/// Delimited text of any kind: ICM+ CSV, Doppler exports, spreadsheets and Monro's own tables.
[[nodiscard]] std::unique_ptr<Reader> open_csv(const std::filesystem::path& path,
                                               const ReadOptions& options);

}  // namespace monro::formats
