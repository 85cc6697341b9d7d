#pragma once

#include "core/signal/event.h"
#include "core/signal/settings.h"

namespace monro::app {

/// An event with only those of its words that are known to be Monro's, so none that a person typed
/// or that a file or a device supplied. Nothing if it would then say nothing.
/// The limits of `formulas` count as its own.
[[nodiscard]] std::optional<Event> in_own_words(Event event, const Settings& formulas = {});

}  // namespace monro::app
