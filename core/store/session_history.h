#pragma once

#include "core/signal/results.h"
#include "core/signal/settings.h"

#include <filesystem>

// What a recording needs of its session in order to go on. Failures are thrown as Error.
namespace monro::store {

struct SessionHistory {
    RecordingInfo info;
    double end_s = 0;
    /// Of the first analysis, which is the one that ran during the recording.
    Settings settings;
    std::vector<Event> events;
};

[[nodiscard]] SessionHistory read_history(const std::filesystem::path& path);
/// Sends the stored trend values from `from_s` on, the oldest analysis's where there are several.
void send_trends(const std::filesystem::path& path, const ResultLayout& layout, double from_s,
                 ResultSink& sink);

}  // namespace monro::store
