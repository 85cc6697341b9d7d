#include "ui/bedside/bedside_workspace.h"

#include "app/api/quick_marks.h"
#include "ui/alarms/alarm_pages.h"
#include "ui/bedside/display_page.h"
#include "ui/bedside/drain_control.h"
#include "ui/bedside/figure_panel.h"
#include "ui/bedside/past_waves.h"
#include "ui/bedside/tile_panel.h"
#include "ui/bedside/trend_page.h"
#include "ui/bedside/wave_panel.h"
#include "ui/common/widgets.h"
#include "ui/formula/formula_page.h"
#include "ui/stay/events_page.h"
#include "ui/stay/stay_pages.h"
#include "ui/stay/stay_text.h"

#include <QHBoxLayout>
#include <QLabel>
#include <QPushButton>
#include <QStackedWidget>
#include <QTabWidget>

#include <algorithm>
#include <utility>

namespace monro::ui {
namespace {

constexpr int kFrameMs = 33;
constexpr int kRefreshMs = 500;
// Above this speed a sweep shows no motion, only flicker, so the waves change with the numbers.
constexpr double kFastestSweep = 10;
constexpr const char* kUnitDefaults = "Unit defaults";

std::vector<DisplayItem> of_part(std::vector<DisplayItem> items, Part part) {
    std::erase_if(items, [part](const DisplayItem& item) { return item.part != part; });
    return items;
}

QString pause_text(StayState state) {
    return state == StayState::None ? "NO PATIENT IS MONITORED"
                                    : (state == StayState::Standby ? "STANDBY" : "STOPPED") +
                                          QString("\nno monitoring, no alarms");
}

}  // namespace

BedsideWorkspace::BedsideWorkspace(Shell& shell, QMenu* sources)
    : shell_(shell),
      monitor_(shell.monitor()),
      body_(new QHBoxLayout),
      column_(new QVBoxLayout),
      pause_(make_label({})),
      upper_(new QStackedWidget),
      pages_(new QTabWidget) {
    setObjectName("bedside");
    pause_->setObjectName("pause");
    pause_->setAlignment(Qt::AlignCenter);
    upper_->addWidget(pause_);
    pages_->setObjectName("pages");
    for (QWidget* part : std::initializer_list<QWidget*>{upper_, pages_}) {
        part->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
        column_->addWidget(part);
    }
    connect(pages_, &QTabWidget::currentChanged, this, [this] { since_refresh_.invalidate(); });
    column_->setSpacing(0);
    body_->addLayout(column_, 73);
    auto* page = new QVBoxLayout(this);
    page->setContentsMargins(8, 6, 8, 6);
    page->addLayout(body_, 1);
    page->addLayout(make_controls(sources));
    frames_.setTimerType(Qt::PreciseTimer);
    connect(&frames_, &QTimer::timeout, this, [this] { draw_frame(); });
    frames_.start(kFrameMs);
}

BedsideWorkspace::~BedsideWorkspace() {
    // The pages outlive this object's own members.
    pages_->disconnect(this);
}

QLayout* BedsideWorkspace::make_controls(QMenu* sources) {
    auto* row = new QHBoxLayout;
    const auto add_while_running = [&](QWidget* button) {
        row->addWidget(button);
        while_running_.push_back(button);
    };
    const auto events = [this]() -> EventsPage& {
        refresh();
        return *events_;
    };
    for (const QuickMark& mark : kQuickMarks) {
        add_while_running(
            make_button(mark.button, [=] { events().mark(event_kind::kNote, mark.text); }));
    }
    for (const auto& [text, kind] :
         {std::pair("Dru&g…", event_kind::kDrug), std::pair("CS&F…", event_kind::kDrained),
          std::pair("&Other…", event_kind::kNote)}) {
        add_while_running(make_button(text, [this, events, chosen = kind] {
            events().begin(chosen);
            show_page("Events");
        }));
    }
    row->addStretch();
    drain_ = new DrainControl(shell_, [=](const char* kind) { events().mark(kind); });
    add_while_running(drain_);
    row->addStretch();
    standby_ = make_button("Standby", [this] { toggle_standby(); });
    discharge_ = make_button("Discharge…", [this] { discharge(); });
    row->addWidget(standby_);
    row->addWidget(discharge_);
    row->addWidget(make_menu_button("&Start…", sources));
    return row;
}

void BedsideWorkspace::toggle_standby() {
    const MonitorStatus status = monitor_.status();
    if (!status.running) {
        monitor_.stay().go_on("");
    } else if (confirm(this,
                       "Stop monitoring and all alarms until you press Continue? The stay is kept.",
                       "Standby")) {
        monitor_.stay().standby();
    }
    refresh();
}

void BedsideWorkspace::discharge() {
    const QString patient = patient_text(monitor_.stay().stay_status().patient);
    if (confirm(this,
                "End the stay of " + patient +
                    "? Monitoring stops, and the screen is cleared. The record stays in Review." +
                    unstored_warning(monitor_.status().storage_problem),
                "Discharge")) {
        monitor_.stay().discharge();
        refresh();
    }
}

void BedsideWorkspace::show_page(const QString& title) {
    refresh();
    for (int tab = 0; tab < pages_->count(); ++tab) {
        if (pages_->tabText(tab) == title) {
            pages_->setTabVisible(tab, true);
            pages_->setCurrentIndex(tab);
            pages_->show();
        }
    }
    refresh();
}

void BedsideWorkspace::make_pages(bool has_stay) {
    while (pages_->count() > 0) {
        delete pages_->widget(0);
    }
    trends_ = nullptr;
    events_ = nullptr;
    if (has_stay) {
        trends_ = new TrendPage(monitor_, display_);
        trends_->on_time = [this](double time_s) { show_past(time_s); };
        trends_->on_event = [this](double time_s) {
            events_->choose_near(time_s);
            pages_->setCurrentWidget(events_);
        };
        events_ = new EventsPage(monitor_);
        pages_->addTab(trends_, "Trends");
        pages_->addTab(make_shift_page(monitor_), "Shift");
        pages_->addTab(events_, "Events");
        pages_->addTab(make_recent_alarms_page(monitor_), "Alarms");
        pages_->addTab(make_limits_page(monitor_), "Limits");
        pages_->addTab(make_patient_page(monitor_), "Patient");
        pages_->addTab(make_display_page(monitor_, display_), "Display");
        pages_->addTab(make_formula_page(shell_), "Formulas");
    }
    pages_->setTabVisible(pages_->addTab(make_unit_defaults_page(monitor_.stay()), kUnitDefaults),
                          false);
    pages_->setVisible(has_stay);
}

void BedsideWorkspace::make_panels() {
    for (const QWidget* panel : std::initializer_list<QWidget*>{live_, past_, tiles_}) {
        delete panel;
    }
    const std::vector<DisplayItem> waves = of_part(shown_, Part::Wave);
    const std::vector<DisplayItem> figures = of_part(shown_, Part::Figure);
    const std::vector<DisplayItem> trends = of_part(shown_, Part::Trend);
    waves_ = new WavePanel(monitor_, display_, waves);
    figures_ = new FigurePanel(monitor_, display_, figures);
    live_ = new QWidget;
    auto* row = new QHBoxLayout(live_);
    row->setContentsMargins(0, 0, 0, 0);
    row->addWidget(waves_, 100);
    row->addWidget(figures_, 32 * static_cast<int>(figures.size()));
    waves_->setVisible(!waves.empty());
    past_ = new PastWaves(monitor_, waves, trends);
    past_->on_time = [this](double time_s) { show_past(time_s); };
    in_past_ = false;
    upper_->addWidget(live_);
    upper_->addWidget(past_);
    column_->setStretch(0, std::clamp(20 + 4 * static_cast<int>(waves.size()), 28, 44));
    column_->setStretch(1, 100 - column_->stretch(0));
    tiles_ = new TilePanel(monitor_, of_part(shown_, Part::Tile));
    tiles_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    body_->addWidget(tiles_, 27);
    tiles_->setVisible(trends_ != nullptr);
    if (trends_ != nullptr) {
        trends_->set_trends(trends);
    }
}

void BedsideWorkspace::show_past(double time_s) {
    const MonitorStatus status = monitor_.status();
    in_past_ = time_s >= 0 && status.run == run_;
    time_s = std::min(time_s, status.now_s);
    if (in_past_) {
        past_->show_time(time_s);
    }
    if (trends_ != nullptr) {
        trends_->set_cursor(time_s);
    }
    since_refresh_.invalidate();
}

void BedsideWorkspace::showEvent(QShowEvent* /*event*/) {
    refresh();
}

void BedsideWorkspace::draw_frame() {
    if (!isVisible()) {
        return;
    }
    const MonitorStatus status = monitor_.status();
    const bool due =
        status.run != run_ || !since_refresh_.isValid() || since_refresh_.elapsed() >= kRefreshMs;
    if (due) {
        refresh();
    }
    if (status.running && waves_->isVisible() && (due || status.request.speed <= kFastestSweep)) {
        waves_->sweep(status);
    }
}

void BedsideWorkspace::refresh() {
    since_refresh_.start();
    const MonitorStatus status = monitor_.status();
    const StayStatus stay = monitor_.stay().stay_status();
    const AlarmStatus alarms = monitor_.alarms().alarm_status();
    if (std::exchange(stay_, stay.number) != stay.number) {
        make_pages(stay.state != StayState::None);
    }
    std::vector<DisplayItem> shown = display_.items(monitor_, status);
    std::erase_if(shown, [&](const DisplayItem& item) {
        return !item.shown && !(item.part == Part::Tile && alarm_of(item, alarms));
    });
    if (std::exchange(run_, status.run) != status.run || shown != shown_) {
        shown_ = std::move(shown);
        make_panels();
    }
    pause_->setText(pause_text(stay.state));
    upper_->setCurrentWidget(in_past_ ? past_ : status.running ? live_ : pause_);
    upper_->setVisible(upper_->currentWidget() != live_ || !of_part(shown_, Part::Wave).empty() ||
                       !of_part(shown_, Part::Figure).empty());

    const Vitals vitals = monitor_.vitals();
    const std::vector<AlarmRule> rules = monitor_.alarms().alarm_rules();
    waves_->refresh(status, vitals, rules);
    figures_->refresh(status);
    tiles_->refresh(status, vitals, rules, alarms, stay.care.targets.icp);
    refresh_controls(status, stay, vitals);
    if (!pages_->isHidden()) {
        static_cast<BedsidePage*>(pages_->currentWidget())->refresh(status);
    }
}

void BedsideWorkspace::refresh_controls(const MonitorStatus& status, const StayStatus& stay,
                                        const Vitals& vitals) {
    for (QWidget* control : while_running_) {
        control->setEnabled(status.running);
    }
    drain_->refresh(vitals);
    drain_->setVisible(status.info && status.info->primary(Role::Icp) &&
                       (stay.care.drain != false || vitals.has_drain));
    const bool paused = stay.state == StayState::Standby || stay.state == StayState::Stopped;
    standby_->setText(paused ? "Continue" : "Standby");
    standby_->setObjectName(standby_->text());
    set_look(standby_, paused ? Look::Primary : Look::Plain);
    standby_->setEnabled(stay.state != StayState::None);
    discharge_->setEnabled(stay.state != StayState::None);
}

}  // namespace monro::ui
