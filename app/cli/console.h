#pragma once

#include "core/signal/output_file.h"
#include "core/signal/progress.h"

#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Results go to standard output or to files; progress and warnings go to standard error.
namespace monro::cli {

/// A text output that appears whole or not at all. The name "-" is standard output.
class TextOutput {
public:
    /// Throws Error if it cannot be written, or is the same file as `input`.
    explicit TextOutput(const std::string& name, const std::string& input = {});

    void write(std::string_view text);
    void commit();

private:
    [[noreturn]] void fail() const;

    std::optional<OutputFile> file_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream_;
};

void warn(std::string_view message);
void warn(const std::vector<std::string>& messages);

/// Shows the share done once the work has lasted a while: in place on a terminal, else a line at
/// each tenth. It cancels the work after Ctrl-C, so that unfinished outputs are removed.
[[nodiscard]] Progress console_progress(std::string activity);

/// From here on, SIGINT, SIGTERM and SIGHUP set interrupted(); a second one ends the program.
void catch_interrupts();
[[nodiscard]] bool interrupted();

}  // namespace monro::cli
