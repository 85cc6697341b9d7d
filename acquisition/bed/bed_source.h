#pragma once

#include "acquisition/source.h"

#include <filesystem>
#include <memory>

namespace monro::acquisition {

/// All the devices of a bed, on one clock. Throws Error for a bad configuration.
[[nodiscard]] std::unique_ptr<Source> open_bed(const std::filesystem::path& configuration);

}  // namespace monro::acquisition
