#pragma once

#include "acquisition/source.h"
#include "core/signal/reader.h"

#include <memory>
#include <string>

namespace monro::acquisition {

/// `name` is simulator[:SCENARIO], replay:FILE or a bed's JSON file. `speed` applies to the first
/// two, and `options` to a replayed file. Throws Error with the cause.
[[nodiscard]] std::unique_ptr<Source> open_source(const std::string& name, double speed = 1,
                                                  const ReadOptions& options = {});

}  // namespace monro::acquisition
