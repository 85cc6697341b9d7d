#pragma once

#include "core/signal/reader.h"

#include <memory>

namespace monro {

/// The same recording, read on a thread of its own and at most a few megabytes ahead, so that
/// parsing and analysis each get a core.
[[nodiscard]] std::unique_ptr<Reader> read_ahead(std::unique_ptr<Reader> reader);

}  // namespace monro
