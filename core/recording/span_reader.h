#pragma once

#include "core/signal/reader.h"

#include <memory>

namespace monro {

/// The part of a recording from `from_s` up to `to_s`, as a recording that starts at 0 s. Earlier
/// events that set a state, such as an open drain, are sent at 0 s.
[[nodiscard]] std::unique_ptr<Reader> read_span(std::unique_ptr<Reader> whole, double from_s,
                                                double to_s);

}  // namespace monro
