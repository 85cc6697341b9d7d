#include "dsp/session/stored_settings.h"

#include "core/signal/text.h"
#include "core/store/session_reader.h"
#include "core/store/session_view.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/stay_settings.h"

#include <fmt/core.h>

namespace monro::dsp {
namespace {

/// Its keys in one order, each once.
std::string fixed_keys(const std::string& listed) {
    Settings named;
    for (const SettingSpec& spec : setting_specs()) {
        if (listed.find(spec.key) != std::string::npos) {
            named[spec.key] = {};
        }
    }
    return fixed_by(named);
}

std::string brief_value(const std::string& key, const std::string& value) {
    constexpr std::size_t longest = 60;
    if (value.empty()) {
        return "none";
    }
    if (key == kEvdProfileSetting) {
        return profile_title(value);
    }
    return value.size() > longest ? fmt::format("a text of {} bytes", value.size()) : value;
}

}  // namespace

std::optional<Settings> stored_settings(const std::filesystem::path& file) {
    if (!store::is_session(file)) {
        return std::nullopt;
    }
    const std::vector<store::StoredAnalysis> analyses = store::SessionView(file).analyses();
    return analyses.empty() ? std::nullopt : std::optional(analyses.back().settings);
}

Settings over_stored(Settings chosen, Settings stored) {
    chosen.merge(stored);
    // What is left in `stored` is in both.
    if (const auto kept = stored.find(kFixedSetting); kept != stored.end()) {
        chosen[kFixedSetting] = fixed_keys(chosen[kFixedSetting] + " " + kept->second);
    }
    return chosen;
}

std::string settings_difference(const Settings& one, const Settings& other) {
    Settings defaults = complete_settings({});
    for (const Settings* side : {&one, &other}) {
        for (const auto& [key, value] : *side) {
            defaults.try_emplace(key);
        }
    }
    std::string text;
    for (const auto& setting : defaults) {
        const std::string& key = setting.first;
        const auto in = [&](const Settings& settings) {
            const std::string& value = settings.contains(key) ? settings.at(key) : setting.second;
            return key == kFixedSetting ? fixed_keys(value) : value;
        };
        const std::string first = in(one);
        const std::string second = in(other);
        if (first != second &&
            !(parse_number(first) && parse_number(first) == parse_number(second))) {
            text += fmt::format("{}{} {}, not {}", text.empty() ? "" : "; ", key,
                                brief_value(key, first), brief_value(key, second));
        }
    }
    return text;
}

}  // namespace monro::dsp
