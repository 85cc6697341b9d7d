#include "app/python/request.h"

#include "app/cli/console.h"
#include "app/python/commands.h"
#include "core/recording/open_recording.h"
#include "core/store/session_reader.h"

namespace monro::python {
namespace {

/// What stands in for the terminal, on the thread that runs a request.
struct Console {
    Progress progress;
    std::vector<std::string>* warnings = nullptr;
};

Console& console() {
    thread_local Console current;
    return current;
}

}  // namespace

cli::InputArguments::Opener opener_for(const Request& request, double from_s) {
    return [&request, from_s](const std::string& file, const ReadOptions& options) {
        if (request.arrays) {
            return open_arrays(request.arrays, file, options);
        }
        // open_recording() refuses these two options for a session, and says why.
        const bool plain = options.scales.empty() && !options.start_unix_us;
        return plain && from_s > kMaxSkewSeconds && store::is_session(file)
                   ? store::open_session_tail(file, from_s - kMaxSkewSeconds, options)
                   : open_recording(file, options);
    };
}

void run_request(const Request& request, const Progress& progress, Answer& answer) {
    console() = {progress, &answer.warnings};
    cli::run_words(request.words, [&](cli::Command& root) {
        add_recording_commands(root, request, answer);
        add_identify_command(root, request, answer);
        add_analysis_commands(root, request, answer);
        add_model_commands(root, answer);
    });
}

}  // namespace monro::python

namespace monro::cli {

void tell(const std::string& text) {
    warn(text);
}

void warn(std::string_view message) {
    python::console().warnings->emplace_back(message);
}

void warn(const std::vector<std::string>& messages) {
    for (const std::string& message : messages) {
        warn(message);
    }
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): as console.h declares it
Progress console_progress(std::string /*activity*/) {
    return python::console().progress;
}

bool interrupted() {
    const Progress& progress = python::console().progress;
    return progress && !progress(0);
}

}  // namespace monro::cli
