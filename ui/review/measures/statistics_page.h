#pragma once

#include "ui/review/measures/review_state.h"

class QCheckBox;
class QLabel;

namespace monro::ui {

class NumberTable;
class Plot;

/// The statistics, histogram, spectrum and mean pulse of a selection, and its scatter against
/// another signal.
class StatisticsPage final : public QWidget {
public:
    StatisticsPage();

    /// Measures, with progress, unless it already shows this.
    void show_state(const ReviewState& state);

private:
    void calculate();

    ReviewState state_;
    bool up_to_date_ = false;
    SignalChoice* signal_;
    SignalChoice* against_;
    QCheckBox* leave_out_;
    QLabel* remarks_;
    NumberTable* table_;
    Plot* histogram_;
    Plot* spectrum_;
    Plot* pulse_;
    Plot* scatter_;
};

}  // namespace monro::ui
