#include "acquisition/protocols/common/options.h"

#include "core/signal/error.h"
#include "core/signal/text.h"

#include <fmt/format.h>

#include <algorithm>

namespace monro::acquisition {

Options complete_options(const std::vector<OptionSpec>& specs, Options options) {
    std::vector<std::string_view> keys;
    for (const OptionSpec& spec : specs) {
        keys.emplace_back(spec.key);
        const std::string& value = options.try_emplace(spec.key, spec.fallback).first->second;
        if (!spec.choices.empty() && std::ranges::count(spec.choices, value) == 0) {
            throw Error(fmt::format("{} is \"{}\"; give one of {}", spec.key, value,
                                    fmt::join(spec.choices, ", ")));
        }
        const std::optional<double> number = parse_number(value);
        if (spec.max > spec.min && !(number && *number >= spec.min && *number <= spec.max)) {
            throw Error(fmt::format("{} is \"{}\"; give a number from {:g} to {:g}", spec.key,
                                    value, spec.min, spec.max));
        }
    }
    for (const auto& [key, value] : options) {
        if (std::ranges::count(keys, key) == 0) {
            throw Error(keys.empty()
                            ? fmt::format("there is no option \"{}\"; this device has none", key)
                            : fmt::format("there is no option \"{}\"; there are {}", key,
                                          fmt::join(keys, ", ")));
        }
    }
    return options;
}

double number_option(const Options& options, const std::string& key) {
    return parse_number(options.at(key)).value();
}

std::vector<std::string> list_option(const Options& options, const std::string& key) {
    std::vector<std::string> items;
    const std::string_view text = trim(options.at(key));
    for (std::size_t from = 0; from < text.size();) {
        const std::size_t comma = std::min(text.find(',', from), text.size());
        items.emplace_back(trim(text.substr(from, comma - from)));
        from = comma + 1;
    }
    return items;
}

}  // namespace monro::acquisition
