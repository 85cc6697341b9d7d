#include "ui/review/review_workspace.h"

#include "core/recording/open_recording.h"
#include "core/signal/text.h"
#include "core/store/session_editor.h"
#include "core/store/session_reader.h"
#include "ui/common/qt_text.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/review/session_jobs.h"
#include "ui/review/session_list.h"
#include "ui/review/settings_dialog.h"
#include "ui/review/time_plot.h"
#include "ui/review/timeline.h"

#include <QBoxLayout>
#include <QComboBox>
#include <QInputDialog>
#include <QLabel>
#include <QListWidget>
#include <QPushButton>

#include <algorithm>
#include <numeric>

namespace monro::ui {
namespace {

QString mark_text(const Event& mark, const RecordingInfo& info) {
    std::string text = mark.kind;
    std::ranges::replace(text, '_', ' ');
    if (mark.channel && *mark.channel < info.channels.size()) {
        text += " in " + info.channels[*mark.channel].name;
    }
    if (!mark.text.empty() && mark.kind != event_kind::kEvdProfile) {
        text += ": " + mark.text;
    }
    return elapsed_text(mark.time_s) + "  " + to_qt(text).simplified() +
           (std::isnan(mark.value) ? "" : QString(" (%1)").arg(mark.value));
}

QVBoxLayout* flush_column(QWidget* parent) {
    auto* column = new QVBoxLayout(parent);
    column->setContentsMargins(0, 0, 0, 0);
    return column;
}

}  // namespace

ReviewWorkspace::ReviewWorkspace(const std::filesystem::path& folder)
    : folder_(folder),
      sessions_(new SessionList(folder, [this](const auto& path) { open_file(path, {}); })),
      page_(new QWidget),
      event_pane_(new QWidget),
      title_(make_label("No session is open", Look::Heading)),
      notice_(make_paragraph("Double-click a session, or open any recording.", Look::Muted)),
      analysis_choice_(new QComboBox),
      timeline_(new Timeline),
      events_(new QListWidget) {
    title_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    analysis_choice_->setObjectName("analysis");
    analysis_choice_->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    events_->setObjectName("events");
    events_->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Ignored);
    events_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    connect(analysis_choice_, &QComboBox::activated, this,
            [this] { attempt(this, [this] { show_analysis(); }); });
    connect(events_, &QListWidget::currentRowChanged, this, [this](int row) { show_event(row); });

    QVBoxLayout* event_column = flush_column(event_pane_);
    event_column->addWidget(make_label("Events", Look::Heading));
    event_column->addWidget(events_, 1);
    event_column->addLayout(make_event_bar());
    auto* side = new QWidget;
    side->setFixedWidth(290);
    QVBoxLayout* side_column = flush_column(side);
    side_column->addWidget(sessions_, 1);
    side_column->addWidget(event_pane_, 1);

    QVBoxLayout* page_column = flush_column(page_);
    page_column->addLayout(make_view_bar());
    page_column->addWidget(timeline_, 1);
    auto* main_column = new QVBoxLayout;
    main_column->addWidget(title_);
    main_column->addWidget(notice_);
    main_column->addWidget(page_, 1);
    main_column->addStretch();

    auto* row = new QHBoxLayout(this);
    row->setSpacing(12);
    row->addWidget(side);
    row->addLayout(main_column, 1);
    page_->hide();
    event_pane_->hide();
}

QLayout* ReviewWorkspace::make_view_bar() {
    auto* bar = new QHBoxLayout;
    bar->addWidget(make_button("&Whole", [this] { timeline_->set_span(0, 1e12); }));
    for (const double span_s : {3600.0, 300.0, 10.0}) {
        bar->addWidget(make_button(to_qt(format_duration(span_s)), [this, span_s] {
            timeline_->set_span(timeline_->cursor_s() - span_s / 2,
                                timeline_->cursor_s() + span_s / 2);
        }));
    }
    bar->addStretch();
    bar->addWidget(analysis_choice_);
    bar->addWidget(make_button("Re-analy&se…", [this] { reanalyse(); }));
    return bar;
}

QLayout* ReviewWorkspace::make_event_bar() {
    auto* bar = new QGridLayout;
    QPushButton* note = make_button("Add no&te…", [this] {
        const QString text =
            QInputDialog::getText(this, "Add a note", "At " + elapsed_text(timeline_->cursor_s()));
        if (!text.isEmpty()) {
            edit({{timeline_->cursor_s(), 0, event_kind::kNote, text.toStdString()}, true});
        }
    });
    QPushButton* artefact = make_button("&Mark artefact", [this] {
        edit({{timeline_->from_s(), timeline_->to_s() - timeline_->from_s(), event_kind::kArtefact,
               "marked"},
              true});
    });
    artefact->setToolTip("Marks the span on screen as bad in every channel");
    remove_ = make_button("Remove", [this] {
        edit({marks_.at(events_->currentItem()->data(Qt::UserRole).toULongLong()), false});
    });
    undo_ = make_button("Undo", [this] { undo(); });
    undo_->setShortcut(QKeySequence::Undo);
    bar->addWidget(note, 0, 0);
    bar->addWidget(artefact, 0, 1);
    bar->addWidget(remove_, 1, 0);
    bar->addWidget(undo_, 1, 1);
    return bar;
}

void ReviewWorkspace::open_file(const std::filesystem::path& path, const ReadOptions& options) {
    std::filesystem::path session = path;
    QStringList warnings;
    if (!store::is_session(path) || !options.roles.empty()) {
        run_task(this, "Importing " + to_qt(path.filename().string()),
                 [&](const Progress& progress) {
                     const auto reader = open_recording(path, options);
                     session = import_recording(*reader, path.stem().string(), folder_, progress);
                     for (const std::string& warning : reader->warnings()) {
                         warnings.append(to_qt(warning));
                     }
                 });
        sessions_->refresh();
    }
    auto view = std::make_unique<store::SessionView>(session);
    timeline_->set_session(nullptr);
    view_ = std::move(view);
    path_ = session;
    edits_.clear();
    load();
    timeline_->reset();
    timeline_->setFocus();
    notice_->setText(warnings.join("; "));
    notice_->setVisible(!warnings.isEmpty());
    set_look(notice_, Look::Caution);
}

void ReviewWorkspace::load() {
    // Nothing can be pressed unless all of the session could be read.
    page_->hide();
    event_pane_->hide();
    if (!view_) {
        view_ = std::make_unique<store::SessionView>(path_);
    }
    const Origin origin = view_->info().origin;
    title_->setText(to_qt(path_.stem().string() + "  ·  " + format_duration(view_->end_s())) +
                    (origin == Origin::Simulated ? "  ·  simulated" : "") +
                    (origin == Origin::Replayed ? "  ·  replayed" : ""));
    analyses_ = view_->analyses();
    analysis_choice_->clear();
    for (const store::StoredAnalysis& each : analyses_) {
        analysis_choice_->addItem(QString("Analysis %1").arg(each.id));
    }
    analysis_choice_->setCurrentIndex(analysis_choice_->count() - 1);
    analysis_choice_->setVisible(!analyses_.empty());
    undo_->setEnabled(!edits_.empty());
    show_analysis();
    page_->show();
    event_pane_->show();
}

store::StoredAnalysis ReviewWorkspace::analysis() const {
    return analyses_.empty()
               ? store::StoredAnalysis{}
               : analyses_.at(static_cast<std::size_t>(analysis_choice_->currentIndex()));
}

void ReviewWorkspace::show_analysis() {
    events_->setCurrentRow(-1);
    events_->clear();
    marks_ = view_->events();
    own_events_ = marks_.size();
    std::ranges::copy(view_->findings(analysis().id), std::back_inserter(marks_));
    for (const Gap& gap : view_->gaps()) {
        marks_.push_back(
            {gap.start_s, gap.end_s - gap.start_s, "gap", gap.reason, kNoValue, gap.channel});
    }
    std::vector<std::size_t> order(marks_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [this](std::size_t i) { return std::pair(marks_[i].time_s, i); });
    for (const std::size_t index : order) {
        auto* item = new QListWidgetItem(mark_text(marks_[index], view_->info()), events_);
        item->setData(Qt::UserRole, qulonglong{index});
    }
    remove_->setEnabled(false);
    timeline_->set_session(view_.get(), analysis(), marks_);
}

void ReviewWorkspace::show_event(int row) {
    if (row < 0) {
        remove_->setEnabled(false);
        return;
    }
    const std::size_t index = events_->item(row)->data(Qt::UserRole).toULongLong();
    const Event& mark = marks_.at(index);
    // Alarms and link changes are the monitor's own record.
    remove_->setEnabled(index < own_events_ && mark.kind != event_kind::kAlarm &&
                        mark.kind != event_kind::kLink);
    const double margin_s = std::max(10.0, mark.duration_s / 2);
    timeline_->set_span(mark.time_s - margin_s, mark.time_s + mark.duration_s + margin_s);
    timeline_->set_cursor(mark.time_s);
}

void ReviewWorkspace::change_file(const std::function<void()>& change) {
    timeline_->set_session(nullptr);
    view_.reset();
    setEnabled(false);
    const auto reopen = [this] {
        setEnabled(true);
        load();
    };
    try {
        change();
    } catch (...) {
        reopen();
        throw;
    }
    reopen();
}

void ReviewWorkspace::apply(const Edit& change) {
    store::SessionEditor editor(path_);
    if (change.adds) {
        editor.add_event(change.event);
    } else {
        editor.remove_event(change.event);
    }
    editor.commit();
    if (change.event.kind != event_kind::kNote) {
        notice_->setText("Events have changed. Re-analyse to bring the trends up to date.");
        notice_->show();
    }
}

void ReviewWorkspace::edit(const Edit& change) {
    change_file([&] {
        apply(change);
        edits_.push_back(change);
    });
}

void ReviewWorkspace::undo() {
    change_file([this] {
        apply({edits_.back().event, !edits_.back().adds});
        edits_.pop_back();
    });
}

void ReviewWorkspace::reanalyse() {
    if (const auto settings = ask_analysis_settings(this, analysis().settings)) {
        change_file([&, path = path_] {
            run_task(window(), "Analysing",
                     [&](const Progress& progress) { add_analysis(path, *settings, progress); });
        });
        notice_->hide();
    }
}

}  // namespace monro::ui
