#pragma once

#include "dsp/evd/profile_library.h"
#include "ui/calibration/calibration_record.h"
#include "ui/calibration/fit_plots.h"
#include "ui/calibration/test_sources.h"
#include "ui/common/workspace.h"

#include <QTimer>

class QComboBox;
class QFormLayout;
class QLabel;
class QLineEdit;
class QPushButton;
class QTabWidget;

namespace monro::ui {

class CapturePage;
class LibraryPage;
class PulsePage;
class RecordPage;

/// Leads from connecting a drain on the bench to a saved profile.
class CalibrationWorkspace : public Workspace {
public:
    CalibrationWorkspace(Shell& shell, std::unique_ptr<TestSources> sources);

    /// Fits a test that was recorded earlier.
    void open_file(const std::filesystem::path& path, const ReadOptions& options) override;
    bool confirm_close() override;
    /// Throws Error.
    void save_record(const std::filesystem::path& pdf);

protected:
    void showEvent(QShowEvent* event) override;

private:
    QWidget* make_steps();
    QWidget* make_fit_page();
    void list_sources();
    void show_guidance();

    void capture();
    void run_virtual_bench();
    void start_feed(std::unique_ptr<TestFeed> feed, const std::string& origin);
    void poll_feed();
    void end_feed();

    void fit();
    /// A fit holds only for the channels, scales and span that it was made of.
    void withdraw_fit();
    void show_result(dsp::FittedTest fitted, const QString& refusal, bool keep_tab = false);
    /// The status and the Record page, which also change with the unit's limits.
    void show_verdict();
    void try_stored(const dsp::LibraryEntry& entry);
    /// Throws Error before there is a fit.
    [[nodiscard]] CalibrationRecord record() const;
    void save_profile();
    void print();

    Shell& shell_;
    std::unique_ptr<TestSources> sources_;
    std::unique_ptr<TestFeed> feed_;
    QTimer polling_;
    /// Its label holds only the method and `read_as`; the rest is read from the form when it is
    /// wanted.
    CalibrationRecord result_;
    /// What was last fitted.
    dsp::DrainTest test_;
    /// A live test that is in no file and no profile.
    bool unsaved_ = false;
    bool refused_ = false;
    /// The name that the present fit has in the library.
    std::string saved_as_;

    QComboBox* method_;
    QComboBox* source_;
    QComboBox* poles_;
    QLineEdit* name_;
    QLineEdit* drain_;
    QLineEdit* tubing_;
    QLabel* guidance_;
    QLabel* status_;
    QPushButton* capture_ = nullptr;
    /// Of the drain, and of the bench.
    std::array<QFormLayout*, 2> figures_{};
    QTabWidget* tabs_;
    CapturePage* captured_;
    FitPlots plots_;
    PulsePage* pulse_;
    LibraryPage* library_;
    RecordPage* record_;
};

}  // namespace monro::ui
