#pragma once

#include "core/signal/settings.h"

#include <filesystem>
#include <string>
#include <string_view>

namespace monro::app {

/// Begins the warning that a session was analysed with other settings than it holds.
inline constexpr std::string_view kOtherSettingsWarning = "its newest analysis had other settings";

struct RunSettings {
    Settings settings;
    /// That a session's own settings differ, cannot be read or are not there to reuse; or empty.
    std::string warning;
};

/// What to analyse a file with: `chosen`, over a session's own settings if they are to be reused.
/// Throws Error if those cannot then be read.
[[nodiscard]] RunSettings run_settings(const std::filesystem::path& file, const Settings& chosen,
                                       bool reuse_stored);

}  // namespace monro::app
