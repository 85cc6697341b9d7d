#include "core/signal/overruling.h"

#include <algorithm>
#include <utility>

namespace monro {

bool can_overrule(Artefact reason) {
    return reason != Artefact::None && reason != Artefact::Impossible &&
           reason != Artefact::Missing;
}

Artefact reason_of_mark(const Event& mark, bool found) {
    return found ? parse_artefact(mark.text) : Artefact::Marked;
}

std::optional<Overruling> Overruling::from(const Event& event) {
    if (event.kind != event_kind::kOverruled) {
        return std::nullopt;
    }
    const Artefact reason = parse_artefact(event.text);
    if (artefact_name(reason) != event.text || !can_overrule(reason) || !(event.duration_s > 0)) {
        return std::nullopt;
    }
    // Detection goes by whole seconds, which lie elsewhere in an analysis of a selection. Other
    // marks are only rounded.
    const double slack_s = reason == Artefact::Marked ? 1e-4 : 1;
    return Overruling{event.time_s - slack_s, event.time_s + event.duration_s + slack_s, reason,
                      event.channel};
}

std::vector<Overruling> Overruling::among(std::span<const Event> events) {
    std::vector<Overruling> rulings;
    for (const Event& event : events) {
        if (const auto ruling = from(event)) {
            rulings.push_back(*ruling);
        }
    }
    return rulings;
}

MarkParts parts_of_mark(const Event& mark, bool found, std::optional<ChannelId> channel,
                        std::span<const Overruling> rulings) {
    MarkParts parts{{mark}, {}};
    const Artefact reason = reason_of_mark(mark, found);
    const auto keep = [&](std::vector<Event>& list, double from_s, double to_s) {
        if (to_s > from_s) {
            list.push_back(mark);
            list.back().time_s = from_s;
            list.back().duration_s = to_s - from_s;
        }
    };
    for (const Overruling& ruling : rulings) {
        if (ruling.reason != reason || (ruling.channel && ruling.channel != channel) ||
            ruling.to_s <= mark.time_s || ruling.from_s >= mark.time_s + mark.duration_s) {
            continue;
        }
        for (const Event& part : std::exchange(parts.standing, {})) {
            const double end_s = part.time_s + part.duration_s;
            keep(parts.standing, part.time_s, std::min(end_s, ruling.from_s));
            keep(parts.overruled, std::max(part.time_s, ruling.from_s),
                 std::min(end_s, ruling.to_s));
            keep(parts.standing, std::max(part.time_s, ruling.to_s), end_s);
        }
    }
    return parts;
}

std::vector<Event> standing_marks(std::span<const Event> events, ChannelId channel) {
    const std::vector<Overruling> rulings = Overruling::among(events);
    std::vector<Event> marks;
    for (const Event& event : events) {
        if (event.kind == event_kind::kArtefact && event.channel.value_or(channel) == channel) {
            const MarkParts parts = parts_of_mark(event, false, channel, rulings);
            marks.insert(marks.end(), parts.standing.begin(), parts.standing.end());
        }
    }
    std::ranges::sort(marks, {}, &Event::time_s);
    return marks;
}

}  // namespace monro
