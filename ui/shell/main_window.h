#pragma once

#include "ui/common/theme.h"
#include "ui/common/workspace.h"

#include <QMainWindow>

#include <functional>
#include <memory>

class QHBoxLayout;
class QLabel;
class QMenu;
class QStackedWidget;
class QTabBar;
class QVBoxLayout;

namespace monro::ui {

class PatientBar;

struct WorkspaceEntry {
    /// As for --workspace; the tab shows it with a capital.
    std::string name;
    std::function<std::unique_ptr<Workspace>(Shell&)> make;
};

/// A source that the Start button offers.
struct SourceChoice {
    QString label;
    QString description;
    std::string source;
};

/// The one window: the alarms and the patient, above Bedside and the given workspaces.
class MainWindow : public QMainWindow, public Shell {
public:
    MainWindow(Monitor& monitor, std::vector<WorkspaceEntry> others,
               const std::vector<SourceChoice>& sources);

    /// Throws Error for a name that this window lacks.
    Workspace& show_workspace(const std::string& name);
    /// Shows one of Bedside's pages.
    void show_page(const QString& title);
    /// Starts a new stay, as Monitor::start does. Throws Error.
    void start(MonitorRequest request);
    /// Opens a file in a workspace. Throws Error.
    void open_file(const std::string& workspace, const std::filesystem::path& path,
                   const ReadOptions& options, const Settings& settings = {});
    /// Says, until the next start, why the saved bed is not being monitored, and leads to Devices.
    void report_unusable_bed(const QString& cause);
    /// Asked each time that the Start menu opens; they head it.
    void set_beds(std::function<std::vector<SourceChoice>()> beds) { beds_ = std::move(beds); }

    [[nodiscard]] Monitor& monitor() override { return monitor_; }
    bool start_monitoring(const std::string& source) override;
    bool start_patient(const std::string& source) override;
    void review(const std::filesystem::path& path) override;
    void use_evd_profile(const std::string& json) override;
    void remember_setting(const std::string& key, const std::string& value) override;

protected:
    void closeEvent(QCloseEvent* event) override;

private:
    void fill_source_menu(QMenu& menu, const std::vector<SourceChoice>& sources);
    QLayout* make_top_row();
    QMenu* make_more_menu();
    QHBoxLayout* add_notice(QLabel* words);
    /// Takes back the room of notices that have gone. For when the page changes anyway.
    void reclaim_notices();
    void make_question();
    void refresh();
    void admit();
    void review_present_patient();
    Workspace& workspace_at(int index);

    Monitor& monitor_;
    QTabBar* tabs_;
    QStackedWidget* pages_;
    QVBoxLayout* column_ = nullptr;
    std::vector<WorkspaceEntry> entries_;
    std::vector<Workspace*> made_;
    std::function<std::vector<SourceChoice>()> beds_;
    PatientBar* patient_bar_;
    QLabel* question_;
    QLabel* bed_notice_;
    /// The run whose session Review was last given, or in which it was given a file.
    int reviewed_run_ = 0;
    /// For the recordings that start from this window. A drain's profile is for one of them only.
    Settings settings_;
};

/// The theme that the user last chose.
void apply_saved_theme();

}  // namespace monro::ui
