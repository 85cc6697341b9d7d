#pragma once

#include "core/signal/byte_output.h"
#include "core/signal/progress.h"

#include <string>
#include <string_view>
#include <vector>

// Results go to standard output or to files; progress and warnings go to standard error.
namespace monro::cli {

/// Writes to standard error. If that fails, the work goes on.
void tell(const std::string& text);
void warn(std::string_view message);
void warn(const std::vector<std::string>& messages);

/// Shows the share done once the work has lasted a while: in place on a terminal, else a line at
/// each tenth. It cancels the work after Ctrl-C, so that unfinished outputs are removed.
/// Work that has not noticed in time is ended together with the program.
[[nodiscard]] Progress console_progress(std::string activity);
/// The same for a recording, which gets all the time that it needs to be closed.
[[nodiscard]] Progress recording_progress(std::string activity);

/// From here on, SIGINT, SIGTERM and SIGHUP set interrupted(); a second one ends the program.
void catch_interrupts();
[[nodiscard]] bool interrupted();

}  // namespace monro::cli
