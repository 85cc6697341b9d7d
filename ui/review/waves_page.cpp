#include "ui/review/waves_page.h"

#include "core/signal/text.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_text.h"
#include "ui/review/form_dialog.h"
#include "ui/review/time_edit.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QPushButton>
#include <QShortcut>
#include <QSpinBox>

namespace monro::ui {

WavesPage::WavesPage()
    : timeline_(new Timeline),
      clock_(new QCheckBox("C&lock")),
      lanes_(new QSpinBox),
      other_(new QComboBox) {
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 6, 0, 0);
    auto* bar = new QHBoxLayout;
    bar->setSpacing(4);
    column->addLayout(bar);
    // After a press the keys go on moving the plots.
    const auto add_button = [&](const QString& text, const std::function<void()>& act) {
        QPushButton* button = make_button(text, [this, act] {
            act();
            timeline_->setFocus();
        });
        bar->addWidget(button);
        return button;
    };
    add_button("&Whole", [this] { timeline_->set_span(0, 1e12); });
    for (const double span_s : {86400.0, 3600.0, 300.0, 10.0}) {
        add_button(span_s > 3600 ? "24 h" : to_qt(format_duration(span_s)), [this, span_s] {
            timeline_->set_span(timeline_->cursor_s() - span_s / 2,
                                timeline_->cursor_s() + span_s / 2);
        });
    }
    add_button("Beat", [this] {
        timeline_->show_beat();
    })->setToolTip("One beat; Page Up and Page Down step through them");
    auto* go_to = new TimeEdit("go to");
    connect(go_to, &QLineEdit::returnPressed, this, [this, go_to] {
        attempt(this, [&] {
            timeline_->go_to(go_to->time_s());
            go_to->clear();
            timeline_->setFocus();
        });
    });
    bar->addSpacing(8);
    bar->addWidget(make_buddy("&Go to", go_to));
    bar->addWidget(go_to);
    bar->addSpacing(8);
    for (const std::size_t side : {0U, 1U}) {
        const QString name = side == 0 ? "A" : "B";
        QPushButton* button = add_button("Set " + name, [this, side] { on_set_side(side); });
        button->setToolTip("Makes the selection period " + name + " under Compare (key " + name +
                           ")");
        (new QShortcut(QKeySequence(name), timeline_, [button] {
            button->click();
        }))->setContext(Qt::WidgetShortcut);
    }
    bar->addStretch();

    other_->setObjectName("other analysis");
    other_->setAccessibleName("Analysis drawn alongside");
    other_->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    connect(other_, &QComboBox::activated, this, [this](int index) {
        timeline_->compare_with(index > 0
                                    ? std::optional(others_.at(static_cast<std::size_t>(index) - 1))
                                    : std::nullopt);
    });
    clock_->setObjectName("clock");
    clock_->setToolTip("Label the axis with the time of day, where the recording has a date");
    connect(clock_, &QCheckBox::toggled, this, [this] { show_clock(); });
    lanes_->setObjectName("plots");
    lanes_->setAccessibleName("Number of plots");
    lanes_->setRange(1, Timeline::kMostLanes);
    lanes_->setPrefix("Plots: ");
    connect(lanes_, &QSpinBox::valueChanged, timeline_, &Timeline::set_lane_count);
    bar->addWidget(other_);
    bar->addWidget(clock_);
    bar->addWidget(lanes_);
    column->addWidget(timeline_, 1);
    setFocusProxy(timeline_);
}

void WavesPage::reset(const RecordingInfo& info) {
    start_ = start_time(info);
    clock_->setEnabled(start_.isValid());
    timeline_->reset();
    lanes_->setValue(timeline_->lane_count());
    show_clock();
}

void WavesPage::show_clock() {
    timeline_->set_start(clock_->isChecked() ? start_ : QDateTime());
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
