#include "ui/shell/main_window.h"

#include "core/signal/resources.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/nicp/nicp_stage.h"
#include "dsp/pipeline/stay_settings.h"
#include "ui/alarms/alarm_bar.h"
#include "ui/analysis/kept_model.h"
#include "ui/bedside/bedside_workspace.h"
#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/user_folders.h"
#include "ui/common/widgets.h"
#include "ui/import/file_filters.h"
#include "ui/plot/picture.h"
#include "ui/shell/patient_bar.h"
#include "ui/stay/stay_pages.h"
#include "ui/stay/stay_text.h"

#include <QCloseEvent>
#include <QFileDialog>
#include <QHBoxLayout>
#include <QLabel>
#include <QMenu>
#include <QMessageBox>
#include <QPushButton>
#include <QSettings>
#include <QShortcut>
#include <QStackedWidget>
#include <QTabBar>
#include <QTimer>

#include <algorithm>
#include <utility>

namespace monro::ui {
namespace {

constexpr const char* kNightKey = "night";
constexpr const char* kFeedDisagrees = " The feed now names ANOTHER patient.";
constexpr int kBarRefreshMs = 250;

/// A notice that goes leaves its room, so that the page stays under the pointer.
void show_notice_above(QWidget& notice, bool shown) {
    if (QSizePolicy policy = notice.sizePolicy(); shown && !policy.retainSizeWhenHidden()) {
        policy.setRetainSizeWhenHidden(true);
        notice.setSizePolicy(policy);
    }
    notice.setVisible(shown);
}

}  // namespace

MainWindow::MainWindow(Monitor& monitor, std::vector<WorkspaceEntry> others,
                       const std::vector<SourceChoice>& sources)
    : monitor_(monitor),
      tabs_(new QTabBar),
      pages_(new QStackedWidget),
      entries_(std::move(others)),
      patient_bar_(new PatientBar(monitor, [this] { admit(); })),
      question_(make_paragraph({}, Look::Caution)),
      bed_notice_(make_paragraph({}, Look::Bad)) {
    setWindowTitle("Monro");
    if (const auto model = kept_ppg_model()) {
        settings_[dsp::kNicpModelSetting] = model->to_json();
    }
    auto* source_menu = new QMenu(this);
    source_menu->setToolTipsVisible(true);
    connect(source_menu, &QMenu::aboutToShow, this,
            [=, this] { fill_source_menu(*source_menu, sources); });
    entries_.insert(entries_.begin(), {"bedside", [source_menu](Shell& shell) {
                                           return std::make_unique<BedsideWorkspace>(shell,
                                                                                     source_menu);
                                       }});
    made_.resize(entries_.size(), nullptr);
    for (const WorkspaceEntry& entry : entries_) {
        auto* page = new QWidget;
        (new QVBoxLayout(page))->setContentsMargins(0, 0, 0, 0);
        const QString name = to_qt(entry.name);
        pages_->addWidget(page);
        const int index = tabs_->addTab(name.left(1).toUpper() + name.mid(1));
        const QKeySequence keys(QString("Ctrl+%1").arg(index + 1));
        tabs_->setTabToolTip(index, keys.toString());
        connect(new QShortcut(keys, this), &QShortcut::activated, this,
                [this, index] { tabs_->setCurrentIndex(index); });
    }
    setCentralWidget(new QWidget);
    column_ = new QVBoxLayout(centralWidget());
    column_->setContentsMargins(0, 0, 0, 0);
    column_->setSpacing(0);
    column_->addLayout(make_top_row());
    column_->addWidget(patient_bar_);
    make_question();
    bed_notice_->setObjectName("bed_notice");
    add_notice(bed_notice_)
        ->addWidget(
            make_button("Open Devices", [this] { show_workspace("devices"); }, Look::Primary));
    column_->addWidget(pages_, 1);
    connect(tabs_, &QTabBar::currentChanged, this, [this](int index) {
        attempt(this, [&] { workspace_at(index); });
        pages_->setCurrentIndex(index);
        reclaim_notices();
        review_present_patient();
    });
    workspace_at(0);
    auto* timer = new QTimer(this);
    connect(timer, &QTimer::timeout, this, [this] { refresh(); });
    timer->start(kBarRefreshMs);
    refresh();
}

void MainWindow::fill_source_menu(QMenu& menu, const std::vector<SourceChoice>& sources) {
    menu.clear();
    for (const SourceChoice& bed : beds_ ? beds_() : std::vector<SourceChoice>()) {
        menu.addAction(QString(bed.label).replace('&', "&&"), [this, bed] {
            if (start_patient(bed.source)) {
                show_page("Patient");
            }
        });
    }
    menu.addSeparator();
    for (const SourceChoice& choice : sources) {
        menu.addAction(choice.label, [this, choice] { start_patient(choice.source); })
            ->setToolTip(choice.description);
    }
    menu.addSeparator();
    menu.addAction("Replay a recording…", [this] {
        const QString file = QFileDialog::getOpenFileName(this, "Replay a recording",
                                                          to_qt(user_folder("sessions").string()),
                                                          recording_filters());
        if (!file.isEmpty()) {
            start_patient("replay:" + file.toStdString());
        }
    });
}

QLayout* MainWindow::make_top_row() {
    QPushButton* night = make_button("&Night", [] {
        QSettings().setValue(kNightKey, Theme::instance().name() != ThemeName::Night);
        apply_saved_theme();
    });
    night->setCheckable(true);
    night->setChecked(Theme::instance().name() == ThemeName::Night);
    tabs_->setDrawBase(false);
    tabs_->setExpanding(false);
    tabs_->setUsesScrollButtons(false);
    auto* row = new QHBoxLayout;
    row->setContentsMargins(0, 2, 8, 2);
    row->setSpacing(4);
    row->addWidget(tabs_);
    row->addWidget(new AlarmBar(monitor_.alarms(), [this] { show_page("Alarms"); }), 1);
    row->addWidget(night);
    auto* more = new QPushButton("More");
    more->setObjectName("More");
    more->setMenu(make_more_menu());
    row->addWidget(more);
    return row;
}

QMenu* MainWindow::make_more_menu() {
    auto* menu = new QMenu(this);
    QAction* full = menu->addAction(
        "Full screen", [this] { setWindowState(windowState() ^ Qt::WindowFullScreen); });
    full->setShortcut(Qt::Key_F11);
    addAction(full);
    menu->addAction("Save the plots as a picture…", [this] {
        attempt(this, [this] { ask_to_save_plots(*pages_->currentWidget()); });
    });
    menu->addAction("The unit's defaults…", [this] { show_page("Unit defaults"); });
    menu->addAction("About", [this] {
        QMessageBox::about(this, "About Monro",
                           "Monro " + to_qt(version()) +
                               "\n\nResearch software, not a certified medical device.\n\n"
                               "Free software under the GNU GPL, version 3 or later. Based in part "
                               "on the work of the Qwt project.");
    });
    return menu;
}

Workspace& MainWindow::workspace_at(int index) {
    const auto at = static_cast<std::size_t>(index);
    if (made_[at] == nullptr) {
        made_[at] = entries_[at].make(*this).release();
        pages_->widget(index)->layout()->addWidget(made_[at]);
    }
    return *made_[at];
}

Workspace& MainWindow::show_workspace(const std::string& name) {
    const auto entry = std::ranges::find(entries_, name, &WorkspaceEntry::name);
    if (entry == entries_.end()) {
        throw Error("this version has no " + name + " workspace");
    }
    tabs_->setCurrentIndex(static_cast<int>(entry - entries_.begin()));
    return workspace_at(tabs_->currentIndex());
}

void MainWindow::show_page(const QString& title) {
    static_cast<BedsideWorkspace&>(show_workspace("bedside")).show_page(title);
    reclaim_notices();
}

void MainWindow::reclaim_notices() {
    for (QWidget* notice : {question_->parentWidget(), bed_notice_->parentWidget()}) {
        QSizePolicy policy = notice->sizePolicy();
        policy.setRetainSizeWhenHidden(!notice->isHidden());
        notice->setSizePolicy(policy);
    }
}

void MainWindow::start(MonitorRequest request) {
    if (const auto model = settings_.find(dsp::kNicpModelSetting); model != settings_.end()) {
        request.settings.insert(*model);
    }
    monitor_.start(request);
    for (const auto& [key, value] : request.settings) {
        if (!dsp::is_stay_setting(key)) {
            settings_[key] = value;
        }
    }
    refresh();
}

QHBoxLayout* MainWindow::add_notice(QLabel* words) {
    auto* notice = new QFrame;
    set_look(notice, Look::Card);
    auto* row = new QHBoxLayout(notice);
    row->setContentsMargins(8, 4, 8, 4);
    row->addWidget(words, 1);
    column_->addWidget(notice);
    notice->hide();
    return row;
}

void MainWindow::make_question() {
    question_->setObjectName("question");
    QHBoxLayout* row = add_notice(question_);
    for (const bool same : {true, false}) {
        row->addWidget(
            make_button(same ? "Yes, the same patient" : "No, another patient", [this, same] {
                Stay& stay = monitor_.stay();
                const StayStatus asked = stay.stay_status();
                if (!same || !asked.question) {
                    stay.answer(false);
                } else if (!asked.feed_disagrees ||
                           confirm(this,
                                   "Go on with the stay of " + other_stay_text(*asked.question) +
                                       "?" + kFeedDisagrees,
                                   "It is the same patient")) {
                    join_stay(this, stay, *asked.question);
                }
                refresh();
                show_page(same ? "Trends" : "Patient");
            }));
    }
}

void MainWindow::refresh() {
    patient_bar_->refresh();
    const StayStatus stay = monitor_.stay().stay_status();
    if (stay.question) {
        question_->setText("Is this the same patient as before? " +
                           other_stay_text(*stay.question) +
                           (stay.feed_disagrees ? kFeedDisagrees : ""));
    }
    set_look(question_, stay.feed_disagrees ? Look::Bad : Look::Caution);
    show_notice_above(*question_->parentWidget(), stay.question.has_value());
    if (stay.state != StayState::None) {
        bed_notice_->parentWidget()->hide();
        settings_.erase(dsp::kEvdProfileSetting);
    }
}

void MainWindow::report_unusable_bed(const QString& cause) {
    bed_notice_->setText("Nothing is being monitored. " + plain_message(cause));
    show_notice_above(*bed_notice_->parentWidget(), true);
}

void MainWindow::admit() {
    if (Stay& stay = monitor_.stay(); stay.stay_status().state == StayState::None) {
        stay.begin_next(settings_);
    }
    refresh();
    show_page("Patient");
}

bool MainWindow::start_monitoring(const std::string& source) {
    const MonitorStatus status = monitor_.status();
    if (!status.info || status.info->origin != Origin::Live) {
        return start_patient(source);
    }
    const QString patient = patient_text(monitor_.stay().stay_status().patient);
    return confirm(this,
                   "Go on with the stay of " + patient +
                       " on these devices?\n\nFor another patient, cancel and discharge this one "
                       "first.",
                   "Go on") &&
           attempt(this, [&] {
               monitor_.stay().go_on(source);
               show_workspace("bedside");
           });
}

bool MainWindow::start_patient(const std::string& source) {
    const StayStatus stay = monitor_.stay().stay_status();
    if (stay.state != StayState::None &&
        !confirm(this,
                 "End the stay of " + patient_text(stay.patient) + ", and start another?" +
                     unstored_warning(monitor_.status().storage_problem),
                 "Discharge and start")) {
        return false;
    }
    return attempt(this, [&] {
        start({.source = source, .settings = settings_});
        show_workspace("bedside");
    });
}

void MainWindow::open_file(const std::string& workspace, const std::filesystem::path& path,
                           const ReadOptions& options, const Settings& settings) {
    reviewed_run_ = workspace == "review" ? monitor_.status().run : reviewed_run_;
    show_workspace(workspace).open_to_analyse(path, options, settings);
}

void MainWindow::review(const std::filesystem::path& path) {
    attempt(this, [&] { open_file("review", path, {}); });
}

void MainWindow::review_present_patient() {
    const MonitorStatus status = monitor_.status();
    if (entries_[static_cast<std::size_t>(tabs_->currentIndex())].name == "review" && status.info &&
        status.run != reviewed_run_ && status.storage_problem.empty()) {
        review(status.request.session);
    }
}

void MainWindow::use_evd_profile(const std::string& json) {
    if (const MonitorStatus status = monitor_.status(); status.running) {
        monitor_.add_event({.kind = event_kind::kEvdProfile, .text = json});
    } else if (status.info) {
        monitor_.stay().change_event(
            {.added = Event{.time_s = status.now_s, .kind = event_kind::kEvdProfile, .text = json}},
            "");
    } else {
        remember_setting(dsp::kEvdProfileSetting, json);
    }
}

void MainWindow::remember_setting(const std::string& key, const std::string& value) {
    if (key == dsp::kNicpModelSetting) {
        keep_ppg_model(value);
    }
    if (value.empty()) {
        settings_.erase(key);
    } else {
        settings_[key] = value;
    }
}

void MainWindow::closeEvent(QCloseEvent* event) {
    const MonitorStatus status = monitor_.status();
    const bool agreed =
        std::ranges::all_of(
            made_, [](Workspace* made) { return made == nullptr || made->confirm_close(); }) &&
        (!status.running ||
         confirm(this,
                 "Stop monitoring and close Monro? The stay can go on at the next start." +
                     unstored_warning(status.storage_problem),
                 "Stop and close"));
    event->setAccepted(agreed);
    if (agreed) {
        QSettings().setValue("geometry", saveGeometry());
        monitor_.stop();
    }
}

void apply_saved_theme() {
    Theme::instance().apply(QSettings().value(kNightKey).toBool() ? ThemeName::Night
                                                                  : ThemeName::Day);
}

}  // namespace monro::ui
