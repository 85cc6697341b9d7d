#pragma once

#include "core/signal/event.h"

#include <span>
#include <vector>

namespace monro::dsp {

/// As events_called(), and "head_angle=30" takes those with that value.
[[nodiscard]] std::vector<Event> events_named(const std::vector<Event>& events,
                                              std::string_view name);
/// The same without the marks that end an infusion. Marks that begin within a block of each
/// other, as on two channels, are one event.
[[nodiscard]] std::vector<Event> onsets_named(const std::vector<Event>& events,
                                              std::string_view name);

/// Adds the names to offer for these events to those that are there: notes and drugs first.
void add_event_names(std::span<const Event> events, std::vector<std::string>& names);

/// Of the findings, all but artefacts: that name means those that a person or a file marked.
[[nodiscard]] inline bool counts_as_event(const Event& finding) {
    return finding.kind != event_kind::kArtefact;
}

}  // namespace monro::dsp
