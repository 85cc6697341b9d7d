#pragma once

#include "acquisition/bed/bed.h"

namespace monro::acquisition {

/// Throws Error, naming the file, unless it holds a bed that can be recorded.
[[nodiscard]] Bed load_bed(const std::filesystem::path& path);
/// Refuses a bed that cannot be recorded. The file is replaced whole or not at all.
void save_bed(const Bed& bed, const std::filesystem::path& path);

}  // namespace monro::acquisition
