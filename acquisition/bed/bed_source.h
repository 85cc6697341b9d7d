#pragma once

#include "acquisition/bed/bed.h"
#include "acquisition/source.h"

#include <memory>

namespace monro::acquisition {

/// Acquires from every device of a bed, each on a thread of its own, until stopped. Throws Error
/// for a bed that cannot be recorded; a port that does not open is a matter for its link.
[[nodiscard]] std::unique_ptr<Source> make_bed_source(Bed bed);

}  // namespace monro::acquisition
