#pragma once

#include "core/store/session_view.h"

namespace monro::ui {

/// A session's events and gaps, and an analysis's findings, in time order. An artefact that is
/// wholly overruled gives way to the event that overruled it.
struct SessionMarks {
    std::vector<Event> all;
    /// For each: whether it is one of the session's events, rather than a finding or a gap.
    std::vector<bool> is_own;
};

[[nodiscard]] SessionMarks read_marks(const store::SessionView& view, std::int64_t analysis);

}  // namespace monro::ui
