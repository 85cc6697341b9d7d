#pragma once

#include "ui/cohort/cohort_services.h"
#include "ui/cohort/feature_choice.h"

#include <QWidget>

#include <functional>
#include <memory>

class QComboBox;
class QLayout;
class QLineEdit;
class QPlainTextEdit;
class QPushButton;
class QStackedWidget;

namespace monro::ui {

class BatchForm;
class ComparisonTable;
class FeatureView;
class PulsesView;
class SummaryView;

/// Analyses a folder of recordings, compares two groups of them, and summarises their trends.
class CohortPanel : public QWidget {
public:
    explicit CohortPanel(std::unique_ptr<CohortServices> services);

    /// Each throws Error, or Cancelled.
    void analyse_folder(const std::filesystem::path& folder, const std::filesystem::path& out);
    void save_statistics(const std::filesystem::path& path);
    void save_correlations(const std::filesystem::path& path);

private:
    QLayout* make_file_rows();
    QLayout* make_choice_row();
    QWidget* make_features_page();
    void choose_features();
    void choose_folders();
    void choose_table(QLineEdit* field, const QString& title);
    void choose_output(const QString& name,
                       void (CohortPanel::*save)(const std::filesystem::path&));
    [[nodiscard]] std::vector<std::filesystem::path> inputs() const;
    void refuse_inputs(const std::filesystem::path& path) const;
    /// Each shows a failure among the notes.
    void load(const std::string& group_column);
    void compare();
    void update_with(const std::function<void()>& work);
    void run_comparison(const dsp::ComparisonOptions& options);
    void show_current_feature();
    /// Reads the trends only once they are looked at.
    void update_summaries();

    std::unique_ptr<CohortServices> services_;
    dsp::JoinedCohort joined_;
    FeatureChoice choice_;
    /// With the chosen features only.
    dsp::Cohort compared_;
    std::string coverage_note_;
    dsp::Comparison comparison_;
    bool summaries_stale_ = true;
    /// Of the last reading or comparison.
    QString failure_;
    /// Of the last batch; shown while its results are.
    std::vector<std::string> batch_notes_;
    std::filesystem::path batch_out_;
    BatchForm* form_;
    QLineEdit* results_;
    QLineEdit* groups_;
    QComboBox* group_column_;
    QComboBox* cases_;
    QComboBox* controls_;
    QComboBox* correction_;
    QComboBox* split_;
    QPushButton* features_ = nullptr;
    QPushButton* save_statistics_ = nullptr;
    QPushButton* save_correlations_ = nullptr;
    ComparisonTable* table_;
    FeatureView* view_;
    QPlainTextEdit* notes_;
    PulsesView* pulses_;
    SummaryView* summaries_;
    QStackedWidget* pages_;
};

}  // namespace monro::ui
