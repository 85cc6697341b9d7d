#pragma once

#include "acquisition/source.h"
#include "core/signal/reader.h"

#include <memory>
#include <string>

namespace monro::acquisition {

[[nodiscard]] bool is_bed_source(const std::string& name);

/// `name` is simulator[:SCENARIO], replay:FILE or a bed's .json file; `options` apply to a replayed
/// file, and `history_s` to the simulator. Throws Error.
[[nodiscard]] std::unique_ptr<Source> open_source(const std::string& name, double speed = 1,
                                                  const ReadOptions& options = {},
                                                  double history_s = 0);

}  // namespace monro::acquisition
