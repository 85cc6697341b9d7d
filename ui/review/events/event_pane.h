#pragma once

#include "core/store/event_history.h"
#include "ui/review/events/session_marks.h"

#include <QWidget>

class QLineEdit;
class QListWidget;
class QPushButton;

namespace monro::ui {

class Timeline;

/// Lists a session's events, findings and gaps, leads the timeline to them, and edits the events.
class EventPane final : public QWidget {
public:
    explicit EventPane(Timeline& timeline);

    /// Forgets the edits that could be undone. `view` is borrowed until the next call.
    void set_session(const store::SessionView& view);
    /// Empties and disables the pane, which then holds no session.
    void close_session();
    void show_marks(SessionMarks marks);
    /// Words the list anew, by the timeline's clock.
    void list();
    /// In time order.
    [[nodiscard]] const std::vector<Event>& marks() const { return marks_.all; }
    /// Stores an edit, which Undo can take back, and selects what it added.
    void apply(const store::EventEdit& edit);

    /// After the session's events have changed.
    std::function<void(const store::EventEdit&)> on_edited;
    /// After the timeline has moved to an event.
    std::function<void()> on_shown;

private:
    QLayout* make_buttons();
    void filter();
    void show_current();
    void enable_buttons();
    /// Null unless the current row is an event that the user may remove.
    [[nodiscard]] const Event* current_own() const;
    /// Null unless the current row is an artefact that the user may overrule.
    [[nodiscard]] const Event* current_artefact() const;
    void select(const Event& event);
    void overrule();
    /// The events that the filter shows.
    void save_list();
    void add();
    void change();
    /// Runs a step of the history off the window's thread, and reports the edit that it returns.
    void store_edit(const std::function<store::EventEdit()>& step);

    Timeline& timeline_;
    const store::SessionView* view_ = nullptr;
    store::EventHistory history_;
    SessionMarks marks_;

    QLineEdit* search_;
    QListWidget* list_;
    QPushButton* add_ = nullptr;
    QPushButton* artefact_ = nullptr;
    QPushButton* overrule_ = nullptr;
    QPushButton* change_ = nullptr;
    QPushButton* remove_ = nullptr;
    QPushButton* undo_ = nullptr;
    QPushButton* redo_ = nullptr;
};

}  // namespace monro::ui
