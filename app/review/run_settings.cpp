#include "app/review/run_settings.h"

#include "core/signal/error.h"
#include "core/signal/formula_key.h"
#include "core/store/session_view.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/stay_settings.h"
#include "dsp/session/stored_settings.h"

#include <fmt/core.h>

namespace monro::app {
namespace {

/// How a session's own settings would change its analysis with `chosen`.
std::string effect_of_stored(const std::filesystem::path& file, Settings stored,
                             const Settings& chosen) {
    const Settings complete = dsp::complete_settings(chosen);
    // A target that the stay began with is an event too, which both follow.
    for (const Event& event : store::SessionView(file).events()) {
        if (const auto change = dsp::setting_change(event, stored);
            change && event.time_s <= 0 && dsp::setting_change(event, complete)) {
            stored[change->first] = complete.at(change->first);
        }
    }
    stored.merge(formulas_in(chosen));
    return dsp::settings_difference(stored, chosen);
}

RunSettings settings_of_run(const std::filesystem::path& file, const Settings& chosen,
                            bool reuse_stored, bool in_batch) {
    try {
        const std::optional<Settings> all = dsp::stored_settings(file);
        if (!all) {
            return {chosen, reuse_stored ? "it has no stored settings to reuse" : ""};
        }
        const Settings stored = in_batch ? without_formulas(*all) : *all;
        if (!reuse_stored) {
            const std::string other = effect_of_stored(file, stored, chosen);
            return {chosen, other.empty() ? other
                                          : fmt::format("{} ({}); --stored-settings reuses them",
                                                        kOtherSettingsWarning, other)};
        }
        RunSettings run{dsp::over_stored(chosen, stored), {}};
        if (const std::string own = in_batch ? effect_of_stored(file, run.settings, chosen) : "";
            !own.empty()) {
            run.warning = fmt::format("{} ({})", kOwnSettingsWarning, own);
        }
        for (const std::string& name : formula_names(*all)) {
            if (!run.settings.contains(formula_key(name))) {
                run.warning +=
                    fmt::format("{}its formula {} is left out, unless --formula gives it",
                                run.warning.empty() ? "" : "; ", name);
            }
        }
        return run;
    } catch (const Error&) {
        if (reuse_stored) {
            throw;
        }
        // The samples of a damaged session may still be read.
        return {chosen, "its stored settings cannot be read, and may differ from these"};
    }
}

}  // namespace

RunSettings run_settings(const std::filesystem::path& file, const Settings& chosen,
                         bool reuse_stored) {
    return settings_of_run(file, chosen, reuse_stored, false);
}

RunSettings run_settings_in_batch(const std::filesystem::path& file, const Settings& chosen,
                                  bool reuse_stored) {
    return settings_of_run(file, chosen, reuse_stored, true);
}

}  // namespace monro::app
