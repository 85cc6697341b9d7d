#include "core/signal/overruling.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace monro {
namespace {

constexpr double kMarkRoundingSeconds = 1e-4;

std::optional<Event> mark_under(const Event& ruling, std::span<const Event> events) {
    const auto rank = [&](const Event& mark) {
        return std::pair(mark.channel != ruling.channel, mark.duration_s);
    };
    const Event* best = nullptr;
    for (const Event& mark : events) {
        if (mark.time_s <= ruling.time_s + kMarkRoundingSeconds &&
            mark.time_s + mark.duration_s + 2 * kMarkRoundingSeconds >=
                ruling.time_s + ruling.duration_s &&
            mark.kind == event_kind::kArtefact &&
            (!mark.channel || mark.channel == ruling.channel) &&
            (best == nullptr || rank(mark) < rank(*best))) {
            best = &mark;
        }
    }
    return best != nullptr ? std::optional(*best) : std::nullopt;
}

bool concerns(const Overruling& ruling, const Event& mark, bool found) {
    const auto facts = [](const Event& each) {
        return std::tie(each.time_s, each.duration_s, each.channel, each.text);
    };
    return ruling.reason == reason_of_mark(mark, found) &&
           (found || (ruling.mark && facts(*ruling.mark) == facts(mark)));
}

}  // namespace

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
    const double slack_s = reason == Artefact::Marked ? kMarkRoundingSeconds : 1;
    return Overruling{event.time_s - slack_s, event.time_s + event.duration_s + slack_s, reason,
                      event.channel};
}

std::vector<Overruling> Overruling::among(std::span<const Event> events) {
    std::vector<Overruling> rulings;
    for (const Event& event : events) {
        if (const auto ruling = from(event)) {
            rulings.push_back(*ruling);
            if (ruling->reason == Artefact::Marked) {
                rulings.back().mark = mark_under(event, events);
            }
        }
    }
    return rulings;
}

MarkParts parts_of_mark(const Event& mark, bool found, std::optional<ChannelId> channel,
                        std::span<const Overruling> rulings) {
    MarkParts parts{{mark}, {}};
    const auto keep = [&](std::vector<Event>& list, double from_s, double to_s) {
        if (to_s > from_s) {
            list.push_back(mark);
            list.back().time_s = from_s;
            list.back().duration_s = to_s - from_s;
        }
    };
    for (const Overruling& ruling : rulings) {
        if (!concerns(ruling, mark, found) || (ruling.channel && ruling.channel != channel) ||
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
