#pragma once

#include "core/signal/event.h"
#include "core/signal/status.h"

#include <span>
#include <vector>

namespace monro {

namespace event_kind {
/// A person judged the marks of one reason in this span to be false. text: its artefact_name, which
/// is "marked" for those that a person, a device or a file made.
inline constexpr const char* kOverruled = "artefact_overruled";
}  // namespace event_kind

struct Overruling {
    double from_s = 0;
    double to_s = 0;
    Artefact reason = Artefact::Marked;
    /// Absent: every channel.
    std::optional<ChannelId> channel;
    /// Marks share one reason, so a ruling holds for one of them: of those that contain it, that of
    /// its own channel, and then the shortest. among() finds it.
    std::optional<Event> mark;

    /// Nothing for an event of another kind, or of a reason that cannot be overruled.
    [[nodiscard]] static std::optional<Overruling> from(const Event& event);
    [[nodiscard]] static std::vector<Overruling> among(std::span<const Event> events);
};

/// Not missing samples, nor impossible ones.
[[nodiscard]] bool can_overrule(Artefact reason);
/// Of an artefact that analysis `found`, or else that is among the recording's events.
[[nodiscard]] Artefact reason_of_mark(const Event& mark, bool found);

/// What is left of an artefact, and what is overruled of it.
struct MarkParts {
    std::vector<Event> standing;
    std::vector<Event> overruled;
};
/// As it holds for one channel, or without one, for all of them.
[[nodiscard]] MarkParts parts_of_mark(const Event& mark, bool found,
                                      std::optional<ChannelId> channel,
                                      std::span<const Overruling> rulings);
/// The parts of a recording's own artefacts that stand on a channel, in time order.
[[nodiscard]] std::vector<Event> standing_marks(std::span<const Event> events, ChannelId channel);

}  // namespace monro
