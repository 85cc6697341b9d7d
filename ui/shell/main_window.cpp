#include "ui/shell/main_window.h"

#include "core/signal/resources.h"
#include "dsp/evd/profile_setting.h"
#include "ui/bedside/bedside_workspace.h"
#include "ui/common/qt_text.h"
#include "ui/common/user_folders.h"
#include "ui/common/widgets.h"

#include <QCloseEvent>
#include <QDateTime>
#include <QFileDialog>
#include <QHBoxLayout>
#include <QMenu>
#include <QMessageBox>
#include <QPushButton>
#include <QSettings>
#include <QTabWidget>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr const char* kNightKey = "night";

std::filesystem::path new_session_path() {
    const std::string stem =
        QDateTime::currentDateTime().toString("yyyy-MM-dd-hhmmss").toStdString();
    std::filesystem::path path = user_folder("sessions") / (stem + ".monro");
    for (int copy = 2; std::filesystem::exists(path); ++copy) {
        path.replace_filename(stem + "-" + std::to_string(copy) + ".monro");
    }
    return path;
}

}  // namespace

MainWindow::MainWindow(Monitor& monitor, std::vector<WorkspaceEntry> others,
                       const std::vector<SourceChoice>& sources)
    : monitor_(monitor), tabs_(new QTabWidget), entries_(std::move(others)) {
    setWindowTitle("Monro");
    QMenu* source_menu = make_source_menu(sources);
    entries_.insert(entries_.begin(), {"bedside", [source_menu](Shell& shell) {
                                           return std::make_unique<BedsideWorkspace>(shell,
                                                                                     source_menu);
                                       }});
    made_.resize(entries_.size(), nullptr);
    for (const WorkspaceEntry& entry : entries_) {
        auto* page = new QWidget;
        (new QVBoxLayout(page))->setContentsMargins(0, 0, 0, 0);
        const QString name = to_qt(entry.name);
        tabs_->addTab(page, name.left(1).toUpper() + name.mid(1));
    }
    tabs_->setCornerWidget(make_corner());
    setCentralWidget(tabs_);
    connect(tabs_, &QTabWidget::currentChanged, this,
            [this](int index) { attempt(this, [&] { workspace_at(index); }); });
    workspace_at(0);
}

QMenu* MainWindow::make_source_menu(const std::vector<SourceChoice>& sources) {
    auto* menu = new QMenu(this);
    menu->setToolTipsVisible(true);
    for (const SourceChoice& choice : sources) {
        menu->addAction(choice.label, [this, choice] { start_monitoring(choice.source); })
            ->setToolTip(choice.description);
    }
    menu->addSeparator();
    menu->addAction("Replay a recording…", [this] {
        const QString file = QFileDialog::getOpenFileName(this, "Replay a recording",
                                                          to_qt(user_folder("sessions").string()));
        if (!file.isEmpty()) {
            start_monitoring("replay:" + file.toStdString());
        }
    });
    return menu;
}

QWidget* MainWindow::make_corner() {
    QPushButton* night = make_button("&Night", [] {
        QSettings().setValue(kNightKey, Theme::instance().name() != ThemeName::Night);
        apply_saved_theme();
    });
    night->setCheckable(true);
    night->setChecked(Theme::instance().name() == ThemeName::Night);
    auto* corner = new QWidget;
    auto* row = new QHBoxLayout(corner);
    row->setContentsMargins(0, 2, 8, 2);
    row->addWidget(night);
    row->addWidget(make_button("&About", [this] {
        QMessageBox::about(this, "About Monro",
                           "Monro " + to_qt(version()) +
                               "\n\nResearch software, not a certified medical device.\n\n"
                               "Free software under the GNU GPL, version 3 or later. Based in part "
                               "on the work of the Qwt project.");
    }));
    return corner;
}

Workspace& MainWindow::workspace_at(int index) {
    const auto at = static_cast<std::size_t>(index);
    if (made_[at] == nullptr) {
        made_[at] = entries_[at].make(*this).release();
        tabs_->widget(index)->layout()->addWidget(made_[at]);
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

void MainWindow::start(MonitorRequest request) {
    if (request.session.empty()) {
        request.session = new_session_path();
    }
    monitor_.start(request);
}

bool MainWindow::start_monitoring(const std::string& source) {
    if (monitor_.status().running &&
        !confirm(this, "Close the present session and start another?", "Start another")) {
        return false;
    }
    return attempt(this, [&] {
        start({.source = source, .settings = settings_});
        show_workspace("bedside");
    });
}

void MainWindow::review(const std::filesystem::path& path) {
    attempt(this, [&] { show_workspace("review").open_file(path, {}); });
}

void MainWindow::use_evd_profile(const std::string& json) {
    remember_setting(dsp::kEvdProfileSetting, json);
    monitor_.add_event({.kind = event_kind::kEvdProfile, .text = json});
}

void MainWindow::remember_setting(const std::string& key, const std::string& value) {
    if (value.empty()) {
        settings_.erase(key);
    } else {
        settings_[key] = value;
    }
}

void MainWindow::closeEvent(QCloseEvent* event) {
    const bool agreed =
        std::ranges::all_of(
            made_, [](Workspace* made) { return made == nullptr || made->confirm_close(); }) &&
        (!monitor_.status().running ||
         confirm(this, "Stop monitoring and close Monro?", "Stop and close"));
    event->setAccepted(agreed);
    if (agreed) {
        monitor_.stop();
    }
}

void apply_saved_theme() {
    Theme::instance().apply(QSettings().value(kNightKey).toBool() ? ThemeName::Night
                                                                  : ThemeName::Day);
}

}  // namespace monro::ui
