#include "ui/review/waves_page.h"

#include "core/signal/text.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_text.h"
#include "ui/review/axes_dialog.h"
#include "ui/review/form_dialog.h"
#include "ui/review/time_edit.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QPushButton>
#include <QShortcut>

namespace monro::ui {

WavesPage::WavesPage()
    : timeline_(new Timeline),
      clock_(new QCheckBox("C&lock")),
      go_to_(new TimeEdit("go to")),
      lanes_(new QComboBox),
      other_(new QComboBox) {
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 6, 0, 0);
    column->setSpacing(4);
    column->addLayout(make_span_bar());
    column->addWidget(timeline_, 1);
    column->addLayout(make_selection_bar());
    setFocusProxy(timeline_);
}

QPushButton* WavesPage::add_button(QLayout& bar, const QString& text, const QString& meaning,
                                   const std::function<void()>& act) {
    QPushButton* button = make_button(text, [this, act] {
        act();
        timeline_->setFocus();
    });
    button->setToolTip(meaning);
    bar.addWidget(button);
    return button;
}

QLayout* WavesPage::make_span_bar() {
    auto* bar = new QHBoxLayout;
    bar->setSpacing(4);
    add_button(*bar, "&Whole", "Shows the whole recording",
               [this] { timeline_->set_span(0, 1e12); });
    for (const double span_s : {86400.0, 3600.0, 300.0, 10.0}) {
        const QString length = span_s > 3600 ? "24 h" : to_qt(format_duration(span_s));
        add_button(*bar, length, "Shows " + length + " around the cursor", [this, span_s] {
            timeline_->set_span(timeline_->cursor_s() - span_s / 2,
                                timeline_->cursor_s() + span_s / 2);
        });
    }
    add_button(*bar, "Beat",
               "Shows the beat at the cursor; Page Up and Page Down step through them",
               [this] { timeline_->show_beat(); });
    bar->addSpacing(8);
    add_button(*bar, "Zoom in", "Halves the span, about the cursor",
               [this] { timeline_->zoom(0.5, timeline_->cursor_s()); });
    add_button(*bar, "Zoom out", "Doubles the span, about the cursor",
               [this] { timeline_->zoom(2, timeline_->cursor_s()); });
    bar->addSpacing(8);
    bar->addWidget(make_buddy("&Go to", go_to_));
    bar->addWidget(go_to_, 1);
    QPushButton* go = add_button(*bar, "Go", "Moves the cursor to the time that is typed",
                                 [this] { go_to_typed(); });
    connect(go_to_, &QLineEdit::returnPressed, go, &QPushButton::click);
    bar->addStretch();
    clock_->setObjectName("clock");
    clock_->setChecked(true);
    clock_->setToolTip(
        "Gives clock times where the recording has a date, rather than the time from its start");
    connect(clock_, &QCheckBox::toggled, this, [this] {
        show_clock();
        on_clock();
    });
    bar->addWidget(clock_);
    return bar;
}

QLayout* WavesPage::make_selection_bar() {
    auto* bar = new QHBoxLayout;
    bar->setSpacing(4);
    QPushButton* select = add_button(
        *bar, "Select", "While this is on, a drag selects a span, as one with Shift does", [] {});
    select->setCheckable(true);
    connect(select, &QPushButton::toggled, timeline_, &Timeline::set_drag_selects);
    add_button(*bar, "Zoom to selection", "Fills the plots with the selection", [this] {
        timeline_->set_span(timeline_->selected().from_s, timeline_->selected().to_s);
    });
    add_button(*bar, "Clear selection", "Without a selection, the span shown is measured",
               [this] { timeline_->select(0, 0); });
    bar->addSpacing(8);
    for (const std::size_t side : {0U, 1U}) {
        const QString name = side == 0 ? "A" : "B";
        QPushButton* button =
            add_button(*bar, "Set " + name,
                       "Makes the selection period " + name + " under Compare (key " + name + ")",
                       [this, side] { on_set_side(side); });
        (new QShortcut(QKeySequence(name), timeline_, [button] {
            button->click();
        }))->setContext(Qt::WidgetShortcut);
    }
    bar->addStretch();
    other_->setObjectName("other analysis");
    other_->setAccessibleName("Analysis drawn alongside");
    other_->setToolTip("Draws the trends of another analysis alongside");
    other_->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    connect(other_, &QComboBox::activated, this, [this](int index) {
        timeline_->compare_with(index > 0
                                    ? std::optional(others_.at(static_cast<std::size_t>(index) - 1))
                                    : std::nullopt);
    });
    lanes_->setObjectName("plots");
    lanes_->setAccessibleName("Number of plots");
    for (int count = 1; count <= Timeline::kMostLanes; ++count) {
        lanes_->addItem(QString(count == 1 ? "%1 plot" : "%1 plots").arg(count));
    }
    connect(lanes_, &QComboBox::activated, this,
            [this](int index) { timeline_->set_lane_count(index + 1); });
    bar->addWidget(other_);
    add_button(*bar, "&Axes…", "Sets the span of time and each plot's scale",
               [this] { (void)ask_axes(*timeline_); });
    bar->addWidget(lanes_);
    return bar;
}

void WavesPage::go_to_typed() {
    const Clock& clock = timeline_->clock();
    const double end_s = timeline_->end_s();
    go_to_->set_clock(clock, near_within(timeline_->cursor_s(), end_s));
    const double time_s = go_to_->time_s();
    // The ends are shown to the second.
    if (time_s <= -1 || time_s >= end_s + 1) {
        throw Error(("'" + go_to_->text() + "' is outside the recording, which runs from " +
                     clock.span_text(0, end_s))
                        .toStdString());
    }
    timeline_->go_to(time_s);
    go_to_->clear();
}

void WavesPage::set_recording_clock(const Clock& clock) {
    recording_clock_ = clock;
    clock_->setVisible(clock.dated());
    show_clock();
}

void WavesPage::reset(const PlotChoice& kept) {
    timeline_->reset(kept);
    lanes_->setCurrentIndex(timeline_->lane_count() - 1);
}

void WavesPage::show_clock() {
    timeline_->set_clock(clock_->isChecked() ? recording_clock_ : Clock());
    go_to_->set_clock(timeline_->clock(), 0);
}

void WavesPage::offer_others(const std::vector<store::StoredAnalysis>& analyses,
                             std::int64_t shown) {
    others_ = analyses;
    std::erase_if(others_, [shown](const auto& each) { return each.id == shown; });
    other_->clear();
    other_->addItem("Alone");
    for (const store::StoredAnalysis& each : others_) {
        other_->addItem(QString("With analysis %1").arg(each.id));
    }
    other_->setVisible(!others_.empty());
}

}  // namespace monro::ui
