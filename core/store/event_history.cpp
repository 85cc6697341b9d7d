#include "core/store/event_history.h"

#include "core/signal/fit_event.h"
#include "core/store/session_editor.h"

namespace monro::store {

bool EventEdit::affects_analysis() const {
    const auto affects = [](const std::optional<Event>& event) {
        return event && event->kind != event_kind::kNote && event->kind != event_kind::kInfusionFit;
    };
    return affects(removed) || affects(added);
}

void EventHistory::write(const EventEdit& edit) const {
    SessionEditor editor(session_);
    if (edit.removed) {
        editor.remove_event(*edit.removed);
    }
    if (edit.added) {
        editor.add_event(*edit.added);
    }
    if (edit.affects_analysis()) {
        editor.outdate_analyses();
    }
    editor.commit();
}

void EventHistory::apply(const EventEdit& edit) {
    write(edit);
    edits_.resize(done_++);
    edits_.push_back(edit);
}

EventEdit EventHistory::undo() {
    const EventEdit& last = edits_.at(done_ - 1);
    write({.removed = last.added, .added = last.removed});
    --done_;
    return last;
}

EventEdit EventHistory::redo() {
    write(edits_.at(done_));
    return edits_[done_++];
}

}  // namespace monro::store
