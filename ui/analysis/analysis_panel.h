#pragma once

#include "core/signal/results.h"
#include "ui/common/selection_panel.h"

#include <functional>
#include <memory>

class QGridLayout;
class QHBoxLayout;
class QLabel;
class QTableWidget;

namespace monro::ui {

class Plot;
class TimePlot;

/// Of a trend that every analysis has.
[[nodiscard]] const Quantity& trend_quantity(std::string_view name);

/// The frame that the analyses share: controls and a status line above plots and a table.
class AnalysisPanel : public SelectionPanel {
public:
    void set_selection(const Selection& selection) override;

protected:
    /// `purpose` stands in the status line until there are results.
    AnalysisPanel(QString purpose, const QStringList& columns);

    /// Each goes to the right of the last.
    void add_control(QWidget* control);
    void add_control(const QString& label, QWidget* control);
    /// The main button. What it throws is shown in the status line.
    void add_run_button(const QString& text, const std::function<void()>& run);
    /// In a grid to the left of the table.
    Plot* add_plot(const QString& x_title, const QString& y_title, int row = 0, int column = 0,
                   int columns = 1);
    /// The same, against the recording's time in seconds.
    TimePlot* add_time_plot(const QString& y_title, int row, int columns = 1);
    /// Gives a time plot its axis, and returns times of the analysed span as the recording's.
    std::vector<double> place_in_time(TimePlot& plot, std::vector<double> times_s) const;

    /// Runs `work` off the GUI thread on the selected span, whose times count from its start.
    /// Throws what it throws. Afterwards the plots and the table are empty.
    void analyse(const std::function<void(Reader&, const Settings&, const Progress&)>& work);
    /// Of the results that are shown.
    [[nodiscard]] const Selection& analysed() const { return analysed_; }

    void set_columns(const QStringList& columns);
    /// `percent` fills one more column.
    void add_row(const Quantity& measure, std::vector<double> values,
                 std::optional<double> percent = {});
    /// Ends the showing of results. A caveat takes the place of the purpose.
    void present(const std::string& caveat = {});
    /// Says something in the status line until it next changes.
    void announce(const QString& text);
    /// Called when the results are taken away.
    virtual void forget() {}

private:
    void follow_in_tab_order(QWidget* control);
    void place_plot(Plot* plot, int row, int column, int columns);
    void fit_table();
    void clear_results();
    void update_status();

    QString purpose_;
    QString caveat_;
    Selection selection_;
    Selection analysed_;
    bool has_results_ = false;
    QHBoxLayout* controls_;
    QGridLayout* grid_;
    QLabel* status_;
    QTableWidget* table_;
    QWidget* copy_;
    QWidget* save_;
    QWidget* last_control_ = nullptr;
    std::vector<Plot*> plots_;
};

}  // namespace monro::ui
