#pragma once

#include "core/signal/settings.h"

#include <string>
#include <string_view>
#include <vector>

namespace monro::acquisition {

/// A device's settings as text, by key.
using Options = Settings;

/// Describes one setting: one of `choices`, a number where `max` is above `min`, or else free text.
struct OptionSpec {
    std::string key;
    std::string label;
    std::string fallback;
    std::string help;
    std::vector<std::string> choices;
    double min = 0;
    double max = 0;
};

/// Adds the defaults. Throws Error for an unknown key or a value that its spec refuses.
[[nodiscard]] Options complete_options(const std::vector<OptionSpec>& specs, Options options);
/// From completed options.
[[nodiscard]] double number_option(const Options& options, const std::string& key);
/// The trimmed items of a list with commas.
[[nodiscard]] std::vector<std::string> list_option(const Options& options, const std::string& key);

}  // namespace monro::acquisition
