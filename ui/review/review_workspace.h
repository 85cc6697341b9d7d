#pragma once

#include "app/api/session_jobs.h"
#include "core/signal/job.h"
#include "ui/analysis/panels.h"
#include "ui/common/workspace.h"
#include "ui/review/measures/review_state.h"
#include "ui/review/plot_choice.h"
#include "ui/review/session_news.h"

#include <memory>

class QLabel;
class QPushButton;
class QStackedWidget;
class QTabWidget;

namespace monro::ui {

class ComparePage;
class EventPane;
class ImportDialog;
class NoticeBar;
class SessionList;
class StatisticsPage;
class SummaryPage;
class WavesPage;

class ReviewWorkspace final : public Workspace {
public:
    /// Lists the sessions in `folder`, and imports other recordings into it.
    ReviewWorkspace(const std::filesystem::path& folder, const SessionJobs& jobs,
                    const RememberSetting& remember = {});

    ~ReviewWorkspace() override;

    /// Adds a tab that needs no session, and gets the whole width. It takes the page.
    void add_page(const QString& title, QWidget* page);
    /// Lists the sessions of a second folder too.
    void also_list(const std::filesystem::path& folder);
    /// Asks first where something is unclear, or the file has been imported before, and then
    /// returns before the file is open. Throws Error, leaving what is shown, if the file cannot be
    /// read.
    void open_file(const std::filesystem::path& path, const ReadOptions& options) override;
    /// An import is analysed with `settings`. A session gains an analysis with them over its
    /// newest's, unless that has them already.
    void open_to_analyse(const std::filesystem::path& path, const ReadOptions& options,
                         const Settings& settings) override;

private:
    QLayout* make_header();
    void make_tabs(const RememberSetting& remember);

    void consider_import(const std::filesystem::path& path, const ReadOptions& options,
                         bool always_ask, const Settings& settings = {});
    void import_file(const std::filesystem::path& path, const ReadOptions& options,
                     const Settings& settings);
    void open_session(const std::filesystem::path& path);
    /// Adds the analysis that the command line asked for, if the open session lacks it.
    void honour(const Settings& settings);
    /// What stores the choice of plots as the session is left; empty if that has not changed.
    [[nodiscard]] std::function<void()> plot_keeping();
    void keep_plots();
    void close_session();
    void show_title();
    /// Lists the analyses afresh, and shows the newest.
    void load_analyses();
    void show_analysis();
    /// Gives the selection to the tab in front.
    void update_tab();
    /// Has the session read on another thread, or shows what has been read.
    void follow_recording();
    void show_news();
    void reanalyse();
    void ask_formulas();
    /// Returns whether it was added. A failure is shown.
    bool add_analysis(const Settings& settings);
    [[nodiscard]] const ReviewState& state();

    std::filesystem::path folder_;
    const SessionJobs& jobs_;
    std::unique_ptr<store::SessionView> view_;
    ReviewState state_;
    PlotChoice kept_plots_;

    SessionList* sessions_;
    WavesPage* waves_;
    EventPane* events_;
    StatisticsPage* statistics_;
    ComparePage* compare_;
    SummaryPage* summary_ = nullptr;
    std::vector<SelectionPanel*> panels_;
    QWidget* side_;
    /// The tabs, or the import dialog in their place.
    QStackedWidget* pages_;
    QTabWidget* tabs_;
    /// The first tabs, which show a session.
    int session_tabs_ = 0;
    QStackedWidget* waves_or_hint_;
    ImportDialog* import_ = nullptr;
    QLabel* title_;
    NoticeBar* notice_;
    QComboBox* analysis_choice_;
    QPushButton* reanalyse_ = nullptr;
    QPushButton* formulas_ = nullptr;
    QPushButton* export_ = nullptr;
    QPushButton* report_ = nullptr;
    /// The follower has it to itself while it runs.
    SessionNews news_;
    std::optional<Job> follower_;
};

}  // namespace monro::ui
