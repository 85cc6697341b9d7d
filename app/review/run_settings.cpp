#include "app/review/run_settings.h"

#include "core/signal/error.h"
#include "dsp/session/stored_settings.h"

#include <fmt/core.h>

namespace monro::app {

RunSettings run_settings(const std::filesystem::path& file, const Settings& chosen,
                         bool reuse_stored) {
    if (reuse_stored) {
        const std::optional<Settings> stored = dsp::stored_settings(file);
        return stored ? RunSettings{dsp::over_stored(chosen, *stored), {}}
                      : RunSettings{chosen, "it has no stored settings to reuse"};
    }
    try {
        const std::string other =
            dsp::settings_difference(dsp::stored_settings(file).value_or(chosen), chosen);
        return {chosen, other.empty() ? other
                                      : fmt::format("{} ({}); --stored-settings reuses them",
                                                    kOtherSettingsWarning, other)};
    } catch (const Error&) {
        // The samples of a damaged session may still be read.
        return {chosen, "its stored settings cannot be read, and may differ from these"};
    }
}

}  // namespace monro::app
