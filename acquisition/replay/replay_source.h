#pragma once

#include "acquisition/source.h"
#include "core/signal/reader.h"

#include <limits>
#include <memory>

namespace monro::acquisition {

/// The speed at which a source never waits.
inline constexpr double kMaxSpeed = std::numeric_limits<double>::infinity();

/// Plays a reader at `speed` times real time, in slices short enough for a smooth sweep.
[[nodiscard]] std::unique_ptr<Source> make_paced_source(std::unique_ptr<Reader> reader,
                                                        double speed, Origin origin);

}  // namespace monro::acquisition
