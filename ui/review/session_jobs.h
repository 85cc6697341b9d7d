#pragma once

#include "core/signal/reader.h"
#include "core/signal/settings.h"

#include <filesystem>

// Review's long work. Each leaves nothing behind if it fails or is cancelled.
namespace monro::ui {

/// Copies a recording into a new session in `folder`, and analyses it if it has a channel for that.
/// Returns the session's path.
[[nodiscard]] std::filesystem::path import_recording(Reader& reader, const std::string& name,
                                                     const std::filesystem::path& folder,
                                                     const Progress& progress);
/// Adds an analysis to a session, honouring its present events.
void add_analysis(const std::filesystem::path& session, const Settings& settings,
                  const Progress& progress);

}  // namespace monro::ui
