#pragma once

#include "core/signal/settings.h"

#include <filesystem>
#include <optional>
#include <string>

namespace monro::dsp {

/// Those of a session's newest analysis. Nothing for any other file, or for a session without one.
/// Throws Error if they cannot be read.
[[nodiscard]] std::optional<Settings> stored_settings(const std::filesystem::path& file);

/// `chosen`, and for the rest `stored`.
[[nodiscard]] Settings over_stored(Settings chosen, Settings stored);

/// "prx.window_blocks 60, not 30; ...": what `one` has and `other` has not, where an absent key has
/// its default. Empty if an analysis would be the same.
[[nodiscard]] std::string settings_difference(const Settings& one, const Settings& other);

}  // namespace monro::dsp
