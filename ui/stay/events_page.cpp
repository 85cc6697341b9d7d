#include "ui/stay/events_page.h"

#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/widgets.h"
#include "ui/stay/event_form.h"
#include "ui/stay/shift.h"
#include "ui/stay/stay_text.h"

#include <QBoxLayout>
#include <QComboBox>
#include <QHeaderView>
#include <QLabel>
#include <QPushButton>
#include <QTableWidget>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr int kLettersInALine = 40;

QString described(const Event& event, const RecordingInfo& info) {
    return mark_text(event, info) + " at " + Clock(info).text(event.time_s);
}

bool is_listed(const Event& event) {
    return is_mark(event) || event.kind == event_kind::kCorrection ||
           event.kind == event_kind::kSetting;
}

}  // namespace

EventsPage::EventsPage(Monitor& monitor)
    : monitor_(monitor),
      list_(make_table({"Time", "Event"})),
      form_(new EventForm),
      window_(new QComboBox),
      effect_(make_table({"", "ICP", "CPP", "PRx", "P2/P1", "Valid %"})) {
    list_->setObjectName("stay events");
    list_->verticalHeader()->setDefaultSectionSize(32);
    list_->setWordWrap(true);
    list_->setVerticalScrollMode(QAbstractItemView::ScrollPerPixel);
    scroll_by_touch(*list_);
    connect(list_, &QTableWidget::itemSelectionChanged, this, [this] { show_chosen(); });
    window_->setObjectName("before and after");
    for (const int minutes : {10, 30, 60}) {
        window_->addItem(QString("%1 min").arg(minutes), 60.0 * minutes);
    }
    window_->setCurrentIndex(1);
    connect(window_, &QComboBox::currentIndexChanged, this, [this] { show_effect(); });
    effect_->setObjectName("effect");
    set_table_notes(*effect_, {"A star marks a value with a caveat in part of its time."});
    effect_->horizontalHeader()->setSectionResizeMode(QHeaderView::Stretch);
    effect_->horizontalHeader()->setSectionResizeMode(0, QHeaderView::ResizeToContents);
    effect_->horizontalHeader()->setStretchLastSection(false);
    effect_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    effect_->setSelectionMode(QAbstractItemView::NoSelection);
    effect_->setFixedHeight(112);
    auto* effect_head = new QHBoxLayout;
    effect_head->addWidget(
        make_label("Choose an event for the means before and after it, over", Look::Muted), 1);
    effect_head->addWidget(window_);
    auto* side = new QVBoxLayout;
    side->addWidget(form_);
    side->addLayout(make_buttons());
    side->addWidget(reply());
    side->addStretch();
    side->addLayout(effect_head);
    side->addWidget(effect_);
    auto* row = new QHBoxLayout(this);
    row->addWidget(list_, 1);
    row->addLayout(side, 1);
    begin(event_kind::kNote);
}

QLayout* EventsPage::make_buttons() {
    undo_ = make_button("Undo", [this] { undo(); });
    undo_->setEnabled(false);
    remove_ = make_button("Remove", [this] {
        carry_out([this] {
            apply({.removed = chosen_}, "Removed");
            return QString("Removed.");
        });
    });
    save_ = make_button("Save the event", [this] { save(); }, Look::Primary);
    auto* buttons = new QHBoxLayout;
    buttons->addWidget(undo_);
    buttons->addWidget(remove_);
    buttons->addStretch();
    buttons->addWidget(make_button("New event", [this] { begin(event_kind::kNote); }));
    buttons->addWidget(save_);
    return buttons;
}

void EventsPage::begin(const std::string& kind) {
    list_->clearSelection();
    chosen_.reset();
    form_->begin(kind);
    form_->setEnabled(true);
    save_->setEnabled(true);
    remove_->setEnabled(false);
    reply()->clear();
    show_effect();
}

void EventsPage::refresh(const MonitorStatus& status) {
    const std::pair revision(status.run, status.removed_events);
    bool changed = std::exchange(revision_, revision) != revision;
    if (changed) {
        events_.clear();
        seen_ = 0;
    }
    for (Event& event : monitor_.events(seen_)) {
        ++seen_;
        if (is_listed(event)) {
            events_.insert(
                std::ranges::lower_bound(events_, event.time_s, std::greater(), &Event::time_s),
                std::move(event));
            changed = true;
        }
    }
    if (changed) {
        list(status);
    }
    if (chosen_ && status.now_s - chosen_->time_s < window_->currentData().toDouble() + 60) {
        show_effect();
    }
}

void EventsPage::list(const MonitorStatus& status) {
    const Clock clock(*status.info);
    const QSignalBlocker quiet(list_);
    list_->setRowCount(0);
    for (const Event& event : events_) {
        add_row(*list_, {clock.text(event.time_s), mark_text(event, *status.info)});
        const auto lines = list_->item(list_->rowCount() - 1, 1)->text().size() / kLettersInALine;
        list_->setRowHeight(list_->rowCount() - 1, 32 + 16 * static_cast<int>(lines));
        if (!EventForm::takes(event)) {
            list_->item(list_->rowCount() - 1, 1)->setForeground(colour(Ink::Muted));
        }
        if (chosen_ && chosen_->time_s == event.time_s && chosen_->kind == event.kind &&
            chosen_->text == event.text) {
            list_->selectRow(list_->rowCount() - 1);
        }
    }
}

void EventsPage::choose_near(double time_s) {
    refresh(monitor_.status());
    const auto nearest = std::ranges::min_element(events_, {}, [&](const Event& event) {
        return is_mark(event) ? std::abs(event.time_s - time_s)
                              : std::numeric_limits<double>::infinity();
    });
    list_->selectRow(static_cast<int>(nearest - events_.begin()));
}

void EventsPage::show_chosen() {
    if (list_->selectedItems().empty()) {
        return;
    }
    chosen_ = events_.at(static_cast<std::size_t>(list_->selectedItems().front()->row()));
    const RecordingInfo info = *monitor_.status().info;
    const bool editable = EventForm::takes(*chosen_);
    if (editable) {
        form_->show_event(*chosen_, Clock(info));
    }
    for (QWidget* control : std::initializer_list<QWidget*>{form_, save_, remove_}) {
        control->setEnabled(editable);
    }
    set_look(reply(), Look::Muted);
    reply()->setText(editable ? "Saving changes this event." : "This is the monitor's own record.");
    show_effect();
}

void EventsPage::show_effect() {
    effect_->setRowCount(0);
    std::array<dsp::PeriodSummary, 2> sides;
    if (chosen_) {
        const double at_s = chosen_->time_s;
        const double length_s = window_->currentData().toDouble();
        const store::TrendHistory history =
            monitor_.history(dsp::summarised_trend_names(), at_s - length_s, at_s + length_s);
        sides = {dsp::summarise_period(history, at_s - length_s, at_s),
                 dsp::summarise_period(history, at_s, at_s + length_s)};
    }
    std::array<QStringList, 3> rows{{{"Before"}, {"After"}, {"Change"}}};
    for (const std::string name : {"icp_mean", "cpp_mean", "prx_mean", "p2p1_mean", "icp_valid"}) {
        if (chosen_) {
            const double change = sides[1][name].value - sides[0][name].value;
            const int decimals =
                std::ranges::find(dsp::summary_measures(), name, &Quantity::name)->decimals;
            rows[0].push_back(measure_text(sides[0], name));
            rows[1].push_back(measure_text(sides[1], name));
            rows[2].push_back(name == "icp_valid" ? ""
                                                  : (change > 0 ? "+" : "") +
                                                        number_text(change, std::max(1, decimals)));
        }
    }
    for (std::size_t side = 0; chosen_ && side < sides.size(); ++side) {
        if (const double length_s = sides[side].to_s - sides[side].from_s;
            length_s < window_->currentData().toDouble() - 1) {
            rows[side][0] += QString(", %1 min").arg(std::floor(length_s / 60));
        }
    }
    for (const QStringList& row : rows) {
        add_row(*effect_, row);
    }
}

void EventsPage::mark(const std::string& kind, const QString& text) {
    apply({.added =
               Event{.time_s = monitor_.status().now_s, .kind = kind, .text = text.toStdString()}},
          "");
}

void EventsPage::save() {
    carry_out([this] {
        const MonitorStatus status = monitor_.status();
        const Event event = form_->entered(Clock(*status.info), status.now_s);
        const bool past = event.time_s < status.now_s;
        if (!status.running && !past) {
            throw Error(
                "Nothing is being recorded now. Give an earlier time, or enter it when monitoring "
                "goes on.");
        }
        apply({chosen_, event}, chosen_ ? "Changed" : past ? "Entered later" : "");
        begin(event.kind);
        return "Saved: " + described(event, *status.info) + ".";
    });
}

void EventsPage::apply(const store::EventEdit& edit, const QString& verb) {
    const RecordingInfo info = *monitor_.status().info;
    QStringList sides;
    for (const std::optional<Event>& event : {edit.removed, edit.added}) {
        if (event) {
            sides.push_back(described(*event, info));
        }
    }
    monitor_.stay().change_event(
        edit, verb.isEmpty() ? "" : (verb + ": " + sides.join(" to ")).toStdString());
    done_.push_back(edit);
    undo_->setEnabled(true);
    if (edit.removed) {
        begin(event_kind::kNote);
    }
    refresh(monitor_.status());
}

void EventsPage::undo() {
    carry_out([this] {
        const store::EventEdit last = done_.back();
        apply({.removed = last.added, .added = last.removed}, !last.removed ? "Undone"
                                                              : last.added  ? "Changed back"
                                                                            : "Put back");
        done_.resize(done_.size() - 2);
        undo_->setEnabled(!done_.empty());
        return "Undone: " +
               described(last.added ? *last.added : *last.removed, *monitor_.status().info) + ".";
    });
}

}  // namespace monro::ui
