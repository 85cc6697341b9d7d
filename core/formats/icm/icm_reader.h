#pragma once

#include "core/signal/reader.h"

#include <filesystem>
#include <memory>

namespace monro::formats {

/// ICM+ HDF5, with its quality tables, annotations and any `.artf` file beside it. The HDF5
/// library crashes on some damaged files, so it reads in a child process.
[[nodiscard]] std::unique_ptr<Reader> open_icm_hdf5(const std::filesystem::path& path);
/// The same reader without the child process, for fuzzing.
[[nodiscard]] std::unique_ptr<Reader> open_icm_hdf5_unprotected(const std::filesystem::path& path);

}  // namespace monro::formats
