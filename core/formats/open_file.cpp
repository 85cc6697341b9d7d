#include "core/formats/open_file.h"

#include "core/signal/error.h"

namespace monro::formats {

std::unique_ptr<Reader> open_file(const std::filesystem::path& path, const ReadOptions&) {
    throw Error(path.string() + ": no reader knows this format");
}

}  // namespace monro::formats
