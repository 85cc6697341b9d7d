#pragma once

#include "core/signal/reader.h"

#include <filesystem>

namespace monro::ui {

/// The start of a file, as its reader understands it.
struct Preview {
    struct Samples {
        /// From the channel's first sample. Where the rate is missing, in samples.
        std::vector<double> times_s;
        std::vector<double> values;
    };

    std::filesystem::path path;
    ReadOptions options;
    /// The file gives no rate, and `options` do not either.
    bool needs_rate = false;
    RecordingInfo info;
    /// By channel.
    std::vector<Samples> samples;
    std::vector<std::string> warnings;
};

/// Throws Error if the file cannot be read at all.
[[nodiscard]] Preview read_preview(const std::filesystem::path& path, const ReadOptions& options,
                                   const Progress& progress = {});
/// What the user must be asked before the file is imported; empty if nothing is unclear.
[[nodiscard]] std::string open_question(const Preview& preview);

}  // namespace monro::ui
