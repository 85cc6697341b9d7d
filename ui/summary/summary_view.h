#pragma once

#include "dsp/summary/summarise.h"

#include <QDateTime>
#include <QWidget>

class QBoxLayout;
class QCheckBox;
class QComboBox;
class QLabel;
class QLineEdit;
class QPushButton;
class QTableWidget;

namespace monro::ui {

class SignalChoice;
class SummaryPlots;

/// Any trend of a recording or a cohort: by period, around events, or binned against another.
class SummaryView : public QWidget {
public:
    SummaryView();

    /// Calls `open` on another thread, and summarises what it gives. A failure is shown in the
    /// page. `start` is a single recording's, where clock times are wanted.
    void show_source(const std::function<dsp::SummarySource(const Progress&)>& open,
                     const QDateTime& start = {});
    void show_nothing(const QString& reason);
    /// As `monro-cli summary` writes it. Throws Error.
    void save_table(const std::filesystem::path& path);

    /// Files that the table must not be saved over.
    std::vector<std::filesystem::path> inputs;
    /// The groups that take the first colours.
    QStringList leading_groups;

private:
    /// In the order of the list.
    enum class Mode : std::uint8_t { Periods, MeanOfPeriods, Events, Response, Bins };

    void add_field(QBoxLayout& row, const QString& label, QWidget* field);
    void offer_choices();
    void show_fields();
    [[nodiscard]] dsp::SummaryRequest read_request() const;
    void calculate();
    void guarded(const std::function<void()>& work);
    void clear_results(const QString& reason);

    dsp::SummarySource source_;
    QDateTime start_;
    dsp::SummaryTable table_;
    QComboBox* mode_;
    SignalChoice* trend_;
    QComboBox* every_;
    QLineEdit* at_;
    QComboBox* event_;
    QLineEdit* window_;
    QLineEdit* step_;
    SignalChoice* against_;
    QLineEdit* bin_;
    QCheckBox* open_drain_;
    QPushButton* save_;
    SummaryPlots* plots_;
    QTableWidget* list_;
    QLabel* remarks_;
};

}  // namespace monro::ui
