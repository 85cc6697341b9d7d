#include "acquisition/bed/bed_source.h"

#include "core/signal/error.h"

namespace monro::acquisition {

std::unique_ptr<Source> open_bed(const std::filesystem::path& configuration) {
    throw Error(configuration.string() + ": not a bed");
}

}  // namespace monro::acquisition
