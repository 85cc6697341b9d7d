#pragma once

#include "core/signal/settings.h"

#include <filesystem>
#include <string>
#include <string_view>

namespace monro::app {

/// Begins the warning that a session was analysed with other settings than it holds.
inline constexpr std::string_view kOtherSettingsWarning = "its newest analysis had other settings";

/// Begins the warning that one of a batch was analysed with its own.
inline constexpr std::string_view kOwnSettingsWarning = "it was analysed with its stored settings";

struct RunSettings {
    Settings settings;
    /// That a session's own settings differ, cannot be read or are not there to reuse; or empty.
    std::string warning;
};

/// What to analyse a file with: `chosen`, over a session's own settings if they are to be reused.
/// Throws Error if those cannot then be read.
[[nodiscard]] RunSettings run_settings(const std::filesystem::path& file, const Settings& chosen,
                                       bool reuse_stored);
/// The same for one of a batch, whose formulas are the batch's alone, since each names a column of
/// them all. It also warns where reused settings differ from the batch's.
[[nodiscard]] RunSettings run_settings_in_batch(const std::filesystem::path& file,
                                                const Settings& chosen, bool reuse_stored);

}  // namespace monro::app
