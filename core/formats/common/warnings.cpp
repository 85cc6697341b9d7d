#include "core/formats/common/warnings.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::formats {

void Warnings::add(std::string_view kind, std::string message) {
    constexpr std::size_t most_kinds = 100;
    const auto known = std::ranges::find(entries_, kind, &Entry::kind);
    if (known != entries_.end()) {
        ++known->repeats;
    } else if (entries_.size() < most_kinds) {
        entries_.push_back({std::string(kind), std::move(message)});
    }
}

std::vector<std::string> Warnings::lines() const {
    std::vector<std::string> lines;
    for (const Entry& entry : entries_) {
        const bool counted = entry.repeats > 0 && entry.kind != entry.message;
        lines.push_back(counted ? fmt::format("{} (and {} more)", entry.message, entry.repeats)
                                : entry.message);
    }
    return lines;
}

}  // namespace monro::formats
