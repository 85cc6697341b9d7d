#include "ui/cohort/cohort_panel.h"

#include "core/signal/output_file.h"
#include "ui/cohort/batch_form.h"
#include "ui/cohort/comparison_table.h"
#include "ui/cohort/feature_view.h"
#include "ui/cohort/pulses_view.h"
#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/summary/summary_view.h"

#include <QBoxLayout>
#include <QComboBox>
#include <QFileDialog>
#include <QLineEdit>
#include <QPlainTextEdit>
#include <QPushButton>
#include <QSplitter>
#include <QStackedWidget>
#include <QTabBar>

#include <utility>

namespace monro::ui {
namespace {

constexpr const char* kCohortHint =
    "Analyse a folder or choose its results, then choose a table of groups.";

void fill_box(QComboBox* box, const std::vector<std::string>& words) {
    box->clear();
    for (const std::string& word : words) {
        box->addItem(to_qt(word));
    }
    box->setEnabled(!words.empty());
}

}  // namespace

CohortPanel::CohortPanel(std::unique_ptr<CohortServices> services)
    : services_(std::move(services)),
      form_(new BatchForm),
      results_(new QLineEdit),
      groups_(new QLineEdit),
      group_column_(new QComboBox),
      cases_(new QComboBox),
      controls_(new QComboBox),
      correction_(new QComboBox),
      split_(new QComboBox),
      table_(new ComparisonTable),
      view_(new FeatureView),
      notes_(new QPlainTextEdit),
      pulses_(new PulsesView),
      summaries_(new SummaryView),
      pages_(new QStackedWidget) {
    auto* const layout = new QVBoxLayout(this);
    layout->addLayout(make_file_rows());
    layout->addLayout(make_choice_row());
    layout->addWidget(pages_, 1);
    pages_->addWidget(make_features_page());
    pages_->addWidget(pulses_);
    pages_->addWidget(summaries_);
    load({});
}

QWidget* CohortPanel::make_features_page() {
    // In the orders of dsp::Correction and dsp::Impurity.
    correction_->addItems({"Holm", "Benjamini-Hochberg", "Bonferroni"});
    split_->addItems({"Gini", "Entropy"});
    connect(correction_, &QComboBox::activated, this, [this] { compare(); });
    connect(split_, &QComboBox::activated, this, [this](int index) {
        choice_.impurity = static_cast<dsp::Impurity>(index);
        compare();
    });
    features_ = make_button("Choose &features…", [this] { choose_features(); });
    save_statistics_ = make_button("Save statistics…", [this] {
        choose_output("comparison.csv", &CohortPanel::save_statistics);
    });
    save_correlations_ = make_button("Save correlations…", [this] {
        choose_output("correlations.csv", &CohortPanel::save_correlations);
    });
    connect(table_, &QTableWidget::currentCellChanged, this, [this] { show_current_feature(); });
    notes_->setObjectName("notes");
    notes_->setAccessibleName("Notes");
    notes_->setReadOnly(true);
    notes_->setTabChangesFocus(true);
    notes_->setFixedHeight(4 * fontMetrics().lineSpacing() + 12);
    auto* const list = new QWidget;
    auto* const choices = new QHBoxLayout;
    choices->addWidget(features_);
    choices->addStretch();
    add_labelled(*choices, "Correction", correction_);
    add_labelled(*choices, "Split by", split_);
    auto* const saving = new QVBoxLayout;
    saving->addWidget(save_statistics_);
    saving->addWidget(save_correlations_);
    auto* const foot = new QHBoxLayout;
    foot->addWidget(notes_, 1);
    foot->addLayout(saving);
    auto* const column = new QVBoxLayout(list);
    column->setContentsMargins(0, 0, 8, 0);
    column->addLayout(choices);
    column->addWidget(table_, 1);
    column->addLayout(foot);
    auto* const splitter = new QSplitter;
    splitter->addWidget(list);
    splitter->addWidget(view_);
    splitter->setChildrenCollapsible(false);
    splitter->setSizes({5250, 4750});
    return splitter;
}

QLayout* CohortPanel::make_file_rows() {
    results_->setPlaceholderText("summary.csv of an analysed folder");
    groups_->setPlaceholderText("A table of recording, group and covariates");
    for (QLineEdit* const field : {results_, groups_}) {
        connect(field, &QLineEdit::editingFinished, this, [this, field] {
            if (field->isModified()) {
                field->setModified(false);
                load({});
            }
        });
    }
    auto* const row = new QHBoxLayout;
    row->addWidget(make_button("Ana&lyse a folder…", [this] { choose_folders(); }, Look::Primary));
    row->addWidget(form_);
    row->addSpacing(10);
    add_labelled(*row, "&Results", results_);
    row->addWidget(
        make_button("Choose…", [this] { choose_table(results_, "Results of a batch"); }));
    return row;
}

QLayout* CohortPanel::make_choice_row() {
    connect(group_column_, &QComboBox::activated, this,
            [this] { load(group_column_->currentText().toStdString()); });
    for (const auto& [box, other] : {std::pair(cases_, controls_), std::pair(controls_, cases_)}) {
        connect(box, &QComboBox::activated, this, [this, other = other](int index) {
            if (other->currentIndex() == index) {
                other->setCurrentIndex(index == 0 && other->count() > 1 ? 1 : 0);
            }
            compare();
        });
    }
    auto* const row = new QHBoxLayout;
    add_labelled(*row, "&Groups", groups_);
    row->addWidget(make_button("Choose…", [this] { choose_table(groups_, "Table of groups"); }));
    for (const auto& [text, box] :
         {std::pair("Group &by", group_column_), std::pair("&Cases", cases_),
          std::pair("Controls", controls_)}) {
        box->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
        box->setMinimumContentsLength(7);
        row->addSpacing(6);
        add_labelled(*row, text, box);
    }
    auto* const tabs = new QTabBar;
    tabs->setObjectName("cohort pages");
    tabs->setDrawBase(false);
    tabs->setUsesScrollButtons(false);
    for (const char* const title : {"Features", "Pulses", "Summaries"}) {
        tabs->addTab(title);
    }
    connect(tabs, &QTabBar::currentChanged, this, [this](int page) {
        pages_->setCurrentIndex(page);
        update_summaries();
    });
    row->addSpacing(10);
    row->addWidget(tabs);
    return row;
}

void CohortPanel::choose_features() {
    if (const std::optional<FeatureChoice> choice = ask_features(this, joined_.cohort, choice_)) {
        choice_ = *choice;
        split_->setCurrentIndex(static_cast<int>(choice_.impurity));
        compare();
    }
}

void CohortPanel::choose_folders() {
    const QString folder = QFileDialog::getExistingDirectory(this, "Folder of recordings");
    const QString out = folder.isEmpty()
                            ? folder
                            : QFileDialog::getExistingDirectory(
                                  this, "Another folder, for the results", folder + "/..");
    if (!out.isEmpty()) {
        analyse_folder(to_path(folder), to_path(out));
    }
}

void CohortPanel::choose_table(QLineEdit* field, const QString& title) {
    const QString path = QFileDialog::getOpenFileName(this, title, field->text(),
                                                      "Tables (*.csv *.tsv *.txt);;All files (*)");
    if (!path.isEmpty()) {
        field->setText(path);
        load({});
    }
}

void CohortPanel::choose_output(const QString& name,
                                void (CohortPanel::*save)(const std::filesystem::path&)) {
    const QString path = ask_where_to_save(this, "Save table", name, "CSV (*.csv)");
    if (!path.isEmpty()) {
        (this->*save)(to_path(path));
    }
}

void CohortPanel::analyse_folder(const std::filesystem::path& folder,
                                 const std::filesystem::path& out) {
    std::vector<std::string> notes;
    const BatchChoices choices = form_->choices();
    QStringList lost;
    run_task(this, "Reading the earlier results", [&](const Progress&) {
        for (const std::string& each : services_->would_lose(out, choices)) {
            lost << to_qt(each);
        }
    });
    if (!lost.isEmpty() &&
        !confirm(this,
                 "The results in that folder have what this run lacks:\n" + lost.join('\n') +
                     "\nThe folder's settings.csv lists it too. Replace them?",
                 "Replace")) {
        return;
    }
    run_task(this, "Analysing the folder. If you cancel, the next run carries on from here.",
             [&](const Progress& progress) {
                 notes = services_->run_batch(folder, out, choices, progress);
             });
    batch_notes_ = std::move(notes);
    batch_out_ = out;
    results_->setText(to_qt(out.string()));
    load({});
}

std::vector<std::filesystem::path> CohortPanel::inputs() const {
    return {to_path(results_->text()), to_path(results_->text() + "/summary.csv"),
            to_path(groups_->text())};
}

void CohortPanel::refuse_inputs(const std::filesystem::path& path) const {
    for (const std::filesystem::path& input : inputs()) {
        refuse_to_overwrite(input, path);
    }
}

void CohortPanel::save_statistics(const std::filesystem::path& path) {
    refuse_inputs(path);
    run_task(this, "Saving",
             [&](const Progress&) { services_->save_statistics(comparison_, path); });
}

void CohortPanel::save_correlations(const std::filesystem::path& path) {
    refuse_inputs(path);
    run_task(this, "Saving",
             [&](const Progress&) { services_->save_correlations(comparison_, path); });
}

void CohortPanel::load(const std::string& group_column) {
    update_with([&] {
        joined_ = {};
        for (QComboBox* const box : {group_column_, cases_, controls_}) {
            fill_box(box, {});
        }
        const std::filesystem::path results = to_path(results_->text());
        const std::filesystem::path groups = to_path(groups_->text());
        if (results != batch_out_) {
            batch_notes_.clear();
        }
        if (results.empty() || groups.empty()) {
            return;
        }
        dsp::JoinedCohort joined;
        run_task(this, "Reading the tables",
                 [&](const Progress&) { joined = services_->load(results, groups, group_column); });
        joined_ = std::move(joined);
        const std::vector<std::string> names = joined_.cohort.group_names();
        fill_box(group_column_, joined_.group_columns);
        group_column_->setCurrentText(to_qt(joined_.group_column));
        fill_box(cases_, names);
        fill_box(controls_, names);
        run_comparison(names.size() > 2 ? dsp::ComparisonOptions{names[1], names[0]}
                                        : dsp::ComparisonOptions{});
    });
    summaries_stale_ = true;
    update_summaries();
}

void CohortPanel::update_summaries() {
    if (pages_->currentWidget() != summaries_ || !std::exchange(summaries_stale_, false)) {
        return;
    }
    const std::filesystem::path results = to_path(results_->text());
    const dsp::Cohort& cohort = joined_.cohort;
    if (results.empty() || (!groups_->text().isEmpty() && cohort.groups.empty())) {
        summaries_->show_nothing(results.empty() ? kCohortHint : failure_);
        return;
    }
    std::vector<dsp::SummarySource::Member> members;
    members.reserve(cohort.groups.size());
    for (std::size_t i = 0; i < cohort.groups.size(); ++i) {
        members.push_back({cohort.recordings[i], cohort.groups[i]});
    }
    summaries_->inputs = inputs();
    summaries_->leading_groups = {to_qt(comparison_.controls), to_qt(comparison_.cases)};
    summaries_->show_source([&](const Progress& progress) {
        return services_->open_trends(results, members, progress);
    });
}

void CohortPanel::compare() {
    if (!joined_.cohort.groups.empty()) {
        update_with([this] {
            run_comparison(
                {cases_->currentText().toStdString(), controls_->currentText().toStdString()});
        });
        summaries_stale_ = true;
        update_summaries();
    }
}

void CohortPanel::run_comparison(const dsp::ComparisonOptions& options) {
    const dsp::ComparisonOptions chosen{options.cases, options.controls,
                                        static_cast<dsp::Correction>(correction_->currentIndex()),
                                        choice_.impurity};
    compared_ = joined_.cohort;
    compared_.features = choice_.among(joined_.cohort);
    coverage_note_ = compared_.require_coverage(choice_.least_coverage);
    dsp::Comparison comparison;
    run_task(this, "Comparing the groups", [&](const Progress& progress) {
        comparison = dsp::compare_groups(compared_, chosen, progress);
    });
    comparison_ = std::move(comparison);
    cases_->setCurrentText(to_qt(comparison_.cases));
    controls_->setCurrentText(to_qt(comparison_.controls));
}

void CohortPanel::update_with(const std::function<void()>& work) {
    view_->show_nothing({});
    comparison_ = {};
    QStringList notes;
    failure_.clear();
    coverage_note_.clear();
    try {
        work();
    } catch (const std::exception& error) {
        failure_ = to_qt(error.what());
        notes << failure_;
    }
    for (const std::string& warning : joined_.warnings) {
        notes << to_qt(warning);
    }
    if (comparison_.tests > 0) {
        notes << to_qt(comparison_.describe() +
                       " The tests assume one recording for each patient.");
    }
    if (!coverage_note_.empty()) {
        notes << to_qt(coverage_note_ + ".");
    }
    for (const std::string& line : batch_notes_) {
        notes << to_qt(line);
    }
    notes_->setPlainText(plain_message(notes.join('\n')));
    features_->setEnabled(!joined_.cohort.features.empty());
    pulses_->show_groups(joined_.cohort, comparison_);
    save_statistics_->setEnabled(!comparison_.features.empty());
    save_correlations_->setEnabled(!comparison_.correlations.empty());
    table_->show_comparison(comparison_);
    show_current_feature();
    if (comparison_.features.empty()) {
        view_->show_nothing(failure_.isEmpty() ? kCohortHint : failure_);
    }
}

void CohortPanel::show_current_feature() {
    const std::optional<std::size_t> feature = table_->current_feature();
    if (feature && *feature < comparison_.features.size()) {
        view_->show_feature(compared_, comparison_, *feature);
    } else {
        view_->show_nothing("No feature is chosen.");
    }
}

}  // namespace monro::ui
