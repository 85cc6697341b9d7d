#pragma once

#include "app/api/monitor.h"

#include <span>

namespace monro::app {

/// "icp" of "icp.limit=30".
[[nodiscard]] std::string_view alarm_key_of(std::string_view assignment);

/// For a request that joins a stay and brings formulas along. Those that were edited in `events`
/// win, with all that they use. Any other that the stay has changed or removed is taken from the
/// request, with its users and their limits. Returns a notice of what is lost, or nothing.
[[nodiscard]] std::string settle_formulas(MonitorRequest& request, std::span<const Event> events);

}  // namespace monro::app
