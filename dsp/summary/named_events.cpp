#include "dsp/summary/named_events.h"

#include "core/signal/text.h"
#include "dsp/summary/period_summary.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::dsp {
namespace {

constexpr std::size_t kLongestOfferedName = 24;

std::vector<Event> marks_as_events(const std::vector<Event>& marks) {
    std::vector<Event> events;
    for (const Event& mark : marks) {
        if (events.empty() || mark.time_s >= events.back().time_s + kBlockSeconds) {
            events.push_back(mark);
        } else if (mark.duration_s > 0) {
            Event& first = events.back();
            first.duration_s =
                std::max(first.duration_s, mark.time_s + mark.duration_s - first.time_s);
        }
    }
    return events;
}

/// "mannitol" for "Mannitol, 50 g".
std::string first_words_of(const std::string& text) {
    std::string words = to_lower(trim(text.substr(0, text.find_first_of(",;:.(=\n"))));
    if (words.size() > kLongestOfferedName) {
        const std::size_t blank = words.rfind(' ', kLongestOfferedName);
        words.resize(blank == std::string::npos ? 0 : blank);
    }
    return words;
}

}  // namespace

std::vector<Event> events_named(const std::vector<Event>& events, std::string_view name) {
    std::vector<Event> found = events_called(events, name);
    const std::size_t equals = name.rfind('=');
    if (found.empty() && equals != std::string_view::npos && equals > 0) {
        const double value = parse_number(name.substr(equals + 1)).value_or(kNoValue);
        found = events_called(events, name.substr(0, equals));
        std::erase_if(found, [value](const Event& event) {
            return !(std::abs(event.value - value) <= 1e-5 * std::abs(value));
        });
    }
    return found;
}

std::vector<Event> onsets_named(const std::vector<Event>& events, std::string_view name) {
    std::vector<Event> marks = events_named(events, name);
    if (name.find('=') == std::string_view::npos) {
        std::erase_if(marks, [](const Event& mark) {
            return mark.kind == event_kind::kInfusion && mark.value == 0;
        });
    }
    return marks_as_events(marks);
}

void add_event_names(std::span<const Event> events, std::vector<std::string>& names) {
    using namespace event_kind;
    for (const Event& event : events) {
        const bool worded = event.kind == kNote || event.kind == kDrug;
        std::string name = worded ? first_words_of(event.text) : "";
        if (event.kind == kHeadAngle) {
            name = fmt::format("{}={:g}", event.kind, event.value);
        } else if (name.empty()) {
            name = event.kind;
        }
        if (event.kind != kSetting && event.kind != kStay && std::ranges::count(names, name) == 0) {
            names.insert(worded ? names.begin() : names.end(), name);
        }
    }
}

}  // namespace monro::dsp
