#include "ui/review/events/event_pane.h"

#include "core/signal/fit_event.h"
#include "core/signal/overruling.h"
#include "core/signal/peak_event.h"
#include "ui/common/event_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_text.h"
#include "ui/review/events/event_dialog.h"
#include "ui/review/form_dialog.h"
#include "ui/review/timeline.h"

#include <QAction>
#include <QBoxLayout>
#include <QLineEdit>
#include <QListWidget>
#include <QPushButton>
#include <QShortcut>
#include <QTableWidget>

#include <algorithm>
#include <array>
#include <tuple>

namespace monro::ui {
namespace {

bool is_monitors_record(const Event& event) {
    using namespace event_kind;
    constexpr std::array<std::string_view, 6> kinds{kAlarm,   kLink,      kCorrection,
                                                    kStandby, kDischarge, kStay};
    return std::ranges::count(kinds, event.kind) > 0;
}

/// A mark that an overruling would be taken to mean would be stored and not count.
void refuse_overruled_mark(const Event& mark, const store::SessionView& view) {
    if (mark.kind != event_kind::kArtefact) {
        return;
    }
    std::vector<Event> events = view.events();
    events.push_back(mark);
    for (const Overruling& ruling : Overruling::among(events)) {
        if (!parts_of_mark(mark, false, ruling.channel, {&ruling, 1}).overruled.empty()) {
            throw Error(
                "A mark of this span is overruled, so this one would not count. First remove the "
                "event 'artefact overruled'.");
        }
    }
}

}  // namespace

EventPane::EventPane(Timeline& timeline)
    : timeline_(timeline), search_(new QLineEdit), list_(new QListWidget) {
    search_->setObjectName("event filter");
    search_->setPlaceholderText("Filter");
    search_->setClearButtonEnabled(true);
    list_->setObjectName("events");
    list_->setAccessibleName("Events");
    list_->setAlternatingRowColors(true);
    list_->setWordWrap(true);
    list_->setTextElideMode(Qt::ElideNone);
    list_->setResizeMode(QListView::Adjust);
    list_->setLayoutMode(QListView::Batched);
    list_->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Ignored);
    list_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    connect(search_, &QLineEdit::textChanged, this, [this] { filter(); });
    connect(list_, &QListWidget::currentRowChanged, this, [this] { enable_buttons(); });
    // Not on a change of the current row, which the list also makes when it is first tabbed to.
    connect(list_, &QListWidget::itemSelectionChanged, this, [this] { show_current(); });
    connect(list_, &QListWidget::itemClicked, this, [this] { show_current(); });
    connect(list_, &QListWidget::itemActivated, this, [this] {
        show_current();
        change_->click();
    });
    auto* erase = new QShortcut(QKeySequence::Delete, list_, [this] { remove_->click(); });
    erase->setContext(Qt::WidgetShortcut);
    list_->setContextMenuPolicy(Qt::ActionsContextMenu);
    connect(list_->addAction("Save the list as CSV…"), &QAction::triggered, this,
            [this] { attempt(window(), [this] { save_list(); }); });

    QWidget* heading = make_buddy("&Events", list_);
    set_look(heading, Look::Heading);
    auto* top = new QHBoxLayout;
    top->addWidget(heading);
    top->addWidget(search_);
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->addLayout(top);
    column->addWidget(list_, 1);
    column->addLayout(make_buttons());
}

QLayout* EventPane::make_buttons() {
    add_ = make_button("Add even&t…", [this] { add(); });
    artefact_ = make_button("Mar&k artefact", [this] {
        const Period span = timeline_.selected();
        apply({.added = Event{span.from_s, span.length_s(), event_kind::kArtefact, "marked"}});
        timeline_.select(0, 0);
    });
    artefact_->setToolTip("Marks the selection, or else the span shown, as bad in every channel");
    overrule_ = make_button("Not an artefact", [this] { overrule(); });
    overrule_->setToolTip(
        "Overrules the artefact that is chosen in the list. Its samples count again, but for "
        "missing and impossible ones, and their values say so");
    change_ = make_button("Edit…", [this] { change(); });
    remove_ = make_button("Remove", [this] { apply({.removed = *current_own()}); });
    undo_ = make_button("Undo", [this] { store_edit([this] { return history_.undo(); }); });
    redo_ = make_button("Redo", [this] { store_edit([this] { return history_.redo(); }); });
    undo_->setShortcut(QKeySequence::Undo);
    redo_->setShortcut(Qt::CTRL | Qt::SHIFT | Qt::Key_Z);
    auto* grid = new QGridLayout;
    grid->setSpacing(4);
    grid->addWidget(add_, 0, 0, 1, 2);
    grid->addWidget(artefact_, 0, 2, 1, 2);
    grid->addWidget(change_, 1, 0);
    grid->addWidget(remove_, 1, 1);
    grid->addWidget(overrule_, 1, 2, 1, 2);
    grid->addWidget(undo_, 2, 0, 1, 2);
    grid->addWidget(redo_, 2, 2, 1, 2);
    return grid;
}

void EventPane::set_session(const store::SessionView& view) {
    view_ = &view;
    history_ = store::EventHistory(view.path());
    marks_ = {};
    list();
}

void EventPane::close_session() {
    const QSignalBlocker quiet(list_);
    view_ = nullptr;
    marks_ = {};
    list_->clear();
    setEnabled(false);
}

void EventPane::show_marks(SessionMarks marks) {
    // During a recording the list is read every second, and must not jump while nothing is added.
    const bool unchanged = view_->is_recording() && marks.all.size() == marks_.all.size();
    marks_ = std::move(marks);
    if (unchanged) {
        enable_buttons();
    } else {
        list();
    }
}

void EventPane::list() {
    const QSignalBlocker quiet(list_);
    const int row = list_->currentRow();
    list_->clear();
    for (std::size_t i = 0; i < marks_.all.size(); ++i) {
        const Event& mark = marks_.all[i];
        auto* item = new QListWidgetItem(
            timeline_.clock().text(mark.time_s) + "  " + event_text(mark, view_->info()), list_);
        item->setToolTip("<p>" + item->text().toHtmlEscaped() +
                         (marks_.is_own[i] && !is_monitors_record(mark)
                              ? ""
                              : "<p>Monro's own record, which cannot be edited."));
    }
    filter();
    list_->scrollToItem(list_->item(std::min(row, list_->count() - 1)));
    enable_buttons();
}

void EventPane::save_list() {
    const std::unique_ptr<QTableWidget> table(
        make_table({"time_s", "duration_s", "time", "event"}));
    table->setParent(this);
    for (int row = 0; row < list_->count(); ++row) {
        if (const Event& mark = marks_.all[static_cast<std::size_t>(row)];
            !list_->isRowHidden(row)) {
            add_row(*table,
                    {QString::number(mark.time_s, 'f', 3), QString::number(mark.duration_s, 'f', 3),
                     timeline_.clock().text(mark.time_s), event_text(mark, view_->info())});
        }
    }
    ask_to_save_table(*table);
}

void EventPane::filter() {
    for (int row = 0; row < list_->count(); ++row) {
        list_->setRowHidden(
            row, !list_->item(row)->text().contains(search_->text(), Qt::CaseInsensitive));
    }
}

const Event* EventPane::current_own() const {
    const auto row = static_cast<std::size_t>(list_->currentRow());
    return row < marks_.all.size() && marks_.is_own[row] && !is_monitors_record(marks_.all[row])
               ? &marks_.all[row]
               : nullptr;
}

const Event* EventPane::current_artefact() const {
    const auto row = static_cast<std::size_t>(list_->currentRow());
    return row < marks_.all.size() && marks_.all[row].kind == event_kind::kArtefact &&
                   marks_.all[row].duration_s > 0 &&
                   can_overrule(reason_of_mark(marks_.all[row], !marks_.is_own[row]))
               ? &marks_.all[row]
               : nullptr;
}

void EventPane::overrule() {
    const Event& mark = *current_artefact();
    const bool found = !marks_.is_own[static_cast<std::size_t>(list_->currentRow())];
    apply({.added = Event{mark.time_s, mark.duration_s, event_kind::kOverruled,
                          std::string(artefact_name(reason_of_mark(mark, found))), kNoValue,
                          mark.channel}});
}

void EventPane::select(const Event& event) {
    const auto facts = [](const Event& each) {
        return std::tie(each.time_s, each.duration_s, each.kind, each.text, each.channel);
    };
    for (int row = 0; row < list_->count(); ++row) {
        if (const auto at = static_cast<std::size_t>(row);
            marks_.is_own[at] && facts(marks_.all[at]) == facts(event)) {
            // The plots stay where they are.
            const QSignalBlocker quiet(list_);
            list_->setRowHidden(row, false);
            list_->setCurrentRow(row);
        }
    }
    // A layout in batches would not yet have reached a late row.
    list_->setLayoutMode(QListView::SinglePass);
    list_->doItemsLayout();
    list_->scrollToItem(list_->currentItem());
    list_->setLayoutMode(QListView::Batched);
    enable_buttons();
}

void EventPane::enable_buttons() {
    const bool editable = !view_->is_recording();
    const Event* own = current_own();
    add_->setEnabled(editable);
    artefact_->setEnabled(editable);
    overrule_->setEnabled(editable && current_artefact() != nullptr);
    change_->setEnabled(editable && own != nullptr && own->kind != event_kind::kEvdProfile &&
                        own->kind != event_kind::kSetting &&
                        own->kind != event_kind::kPeakCorrection &&
                        own->kind != event_kind::kInfusionFit);
    remove_->setEnabled(editable && own != nullptr);
    undo_->setEnabled(editable && history_.can_undo());
    redo_->setEnabled(editable && history_.can_redo());
}

void EventPane::show_current() {
    if (list_->selectedItems().isEmpty()) {
        return;
    }
    const Event& mark =
        marks_.all.at(static_cast<std::size_t>(list_->row(list_->selectedItems()[0])));
    const double margin_s = std::max(10.0, mark.duration_s / 2);
    timeline_.set_span(mark.time_s - margin_s, mark.time_s + mark.duration_s + margin_s);
    timeline_.select(mark.time_s, mark.time_s + mark.duration_s);
    timeline_.set_cursor(mark.time_s);
    on_shown();
}

void EventPane::add() {
    Event draft{.time_s = timeline_.cursor_s(), .kind = event_kind::kNote};
    if (timeline_.has_selection()) {
        draft.time_s = timeline_.selected().from_s;
        draft.duration_s = timeline_.selected().length_s();
    }
    if (const auto event =
            ask_event(this, draft, view_->info(), view_->end_s(), timeline_.clock())) {
        apply({.added = event});
    }
}

void EventPane::change() {
    const Event before = *current_own();
    if (const auto event =
            ask_event(this, before, view_->info(), view_->end_s(), timeline_.clock())) {
        apply({.removed = before, .added = event});
    }
}

void EventPane::apply(const store::EventEdit& edit) {
    if (edit.added) {
        refuse_overruled_mark(*edit.added, *view_);
    }
    store_edit([&] {
        history_.apply(edit);
        return edit;
    });
    if (edit.added) {
        select(*edit.added);
    }
}

void EventPane::store_edit(const std::function<store::EventEdit()>& step) {
    view_->release();
    store::EventEdit edit;
    run_task(this, "Storing the change", [&](const Progress& /*progress*/) { edit = step(); });
    on_edited(edit);
}

}  // namespace monro::ui
