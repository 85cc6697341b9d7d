#pragma once

#include "acquisition/source.h"
#include "core/signal/reader.h"

#include <memory>
#include <string>

namespace monro::acquisition {

/// `name` is simulator[:SCENARIO] or replay:FILE; `options` apply to the file. Throws Error.
[[nodiscard]] std::unique_ptr<Source> open_source(const std::string& name, double speed = 1,
                                                  const ReadOptions& options = {});

}  // namespace monro::acquisition
