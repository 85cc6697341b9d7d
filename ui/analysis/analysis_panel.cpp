#include "ui/analysis/analysis_panel.h"

#include "core/recording/open_recording.h"
#include "core/recording/span_reader.h"
#include "dsp/pipeline/catalogue.h"
#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/widgets.h"
#include "ui/plot/time_plot.h"

#include <QHBoxLayout>
#include <QHeaderView>
#include <QLabel>
#include <QPushButton>
#include <QScrollBar>
#include <QTableWidget>
#include <qwt_scale_widget.h>
#include <qwt_text.h>

namespace monro::ui {
namespace {

/// Without results, the numbers on the axes would mean nothing.
void empty_plot(Plot& plot, bool for_results) {
    plot.clear();
    plot.set_message(for_results ? "" : "not analysed");
    for (const QwtAxisId axis : {QwtAxis::XBottom, QwtAxis::YLeft}) {
        plot.axisScaleDraw(axis)->enableComponent(QwtAbstractScaleDraw::Labels, for_results);
        plot.axisWidget(axis)->update();
    }
    plot.updateLayout();
}

}  // namespace

const Quantity& trend_quantity(std::string_view name) {
    const ResultLayout& layout = dsp::result_layout();
    return layout.trends.at(layout.find_trend(name).value());
}

AnalysisPanel::AnalysisPanel(QString purpose, const QStringList& columns)
    : purpose_(std::move(purpose)),
      controls_(new QHBoxLayout),
      grid_(new QGridLayout),
      status_(make_paragraph({})),
      table_(make_table({})),
      copy_(make_button("Copy table", [this] { copy_table(*table_); })),
      save_(make_button("Save table…", [this] { ask_to_save_table(*table_); })) {
    status_->setObjectName("status");
    status_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    table_->setAccessibleName("Results");
    table_->verticalHeader()->setMinimumSectionSize(18);
    table_->verticalHeader()->setDefaultSectionSize(21);
    table_->horizontalHeader()->setSectionResizeMode(QHeaderView::Fixed);
    table_->setMinimumHeight(60);
    set_columns(columns);
    fit_table();

    auto* top = new QHBoxLayout;
    top->addLayout(controls_);
    top->addSpacing(6);
    top->addWidget(status_, 1);
    auto* body = new QHBoxLayout;
    body->addLayout(grid_, 1);
    auto* exports = new QHBoxLayout;
    exports->addStretch();
    exports->addWidget(copy_);
    exports->addWidget(save_);
    auto* side = new QVBoxLayout;
    side->addWidget(table_, 1);
    side->addLayout(exports);
    body->addLayout(side);
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins(6, 6, 6, 4);
    layout->addLayout(top);
    layout->addLayout(body, 1);
    update_status();
}

void AnalysisPanel::set_selection(const Selection& selection) {
    selection_ = selection;
    if (selection.path != analysed_.path) {
        clear_results();
    }
    update_status();
}

void AnalysisPanel::add_control(QWidget* control) {
    controls_->addWidget(control);
    follow_in_tab_order(control);
}

void AnalysisPanel::follow_in_tab_order(QWidget* control) {
    if (last_control_ != nullptr) {
        setTabOrder(last_control_, control);
    }
    setTabOrder(control, table_);
    setTabOrder(table_, copy_);
    setTabOrder(copy_, save_);
    last_control_ = control;
}

void AnalysisPanel::add_control(const QString& label, QWidget* control) {
    add_labelled(*controls_, label, control);
    follow_in_tab_order(control);
}

void AnalysisPanel::add_run_button(const QString& text, const std::function<void()>& run) {
    const auto guarded = [this, run] {
        try {
            run();
        } catch (const Cancelled&) {
            update_status();
        } catch (const Error& error) {
            clear_results();
            status_->setText(plain_message(to_qt(error.what())));
            set_look(status_, Look::Bad);
        }
    };
    add_control(make_button(text, guarded, Look::Primary));
}

Plot* AnalysisPanel::add_plot(const QString& x_title, const QString& y_title, int row, int column,
                              int columns) {
    auto* plot = new Plot(x_title, y_title);
    place_plot(plot, row, column, columns);
    return plot;
}

TimePlot* AnalysisPanel::add_time_plot(const QString& y_title, int row, int columns) {
    auto* plot = new TimePlot;
    plot->set_titles("Time", y_title);
    plot->setAxisMaxMajor(QwtAxis::YLeft, 5);
    place_plot(plot, row, 0, columns);
    return plot;
}

std::vector<double> AnalysisPanel::place_in_time(TimePlot& plot,
                                                 std::vector<double> times_s) const {
    for (double& time_s : times_s) {
        time_s += analysed_.from_s;
    }
    plot.set_start(analysed_.clock.start());
    plot.set_span(analysed_.from_s,
                  times_s.empty() ? analysed_.from_s + kBlockSeconds : times_s.back());
    plot.set_titles(plot.time_title(), plot.accessibleName());
    return times_s;
}

void AnalysisPanel::place_plot(Plot* plot, int row, int column, int columns) {
    plots_.push_back(plot);
    plot->setAccessibleName(plot->axisTitle(QwtAxis::YLeft).text());
    plot->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    plot->setMinimumSize(200, 110);
    empty_plot(*plot, false);
    grid_->addWidget(plot, row, column, 1, columns);
}

void AnalysisPanel::analyse(
    const std::function<void(Reader&, const Settings&, const Progress&)>& work) {
    const Selection chosen = selection_;
    if (chosen.path.empty()) {
        throw Error("open a recording first");
    }
    run_task(this, "Analysing the selection", [&](const Progress& progress) {
        work(*read_span(open_recording(chosen.path, chosen.reading), chosen.from_s, chosen.to_s),
             chosen.settings, progress);
    });
    clear_results();
    for (Plot* plot : plots_) {
        empty_plot(*plot, true);
    }
    analysed_ = chosen;
}

void AnalysisPanel::set_columns(const QStringList& columns) {
    table_->setColumnCount(static_cast<int>(columns.size()) + 1);
    table_->setHorizontalHeaderLabels(QStringList{"Measure"} + columns);
}

void AnalysisPanel::add_row(const Quantity& measure, std::vector<double> values,
                            std::optional<double> percent) {
    const auto measured = std::ssize(values);
    if (percent) {
        values.push_back(*percent);
    }
    const int row = table_->rowCount();
    table_->insertRow(row);
    auto* name = new QTableWidgetItem(
        to_qt(measure.unit.empty() ? measure.label : measure.label + " (" + measure.unit + ")"));
    name->setToolTip("<p>" + (name->text() + ": " + to_qt(measure.explanation)).toHtmlEscaped());
    table_->setItem(row, 0, name);
    for (int column = 1; const double value : values) {
        auto* cell =
            new QTableWidgetItem(number_text(value, column <= measured ? measure.decimals : 0));
        cell->setTextAlignment(Qt::AlignRight | Qt::AlignVCenter);
        cell->setToolTip(name->toolTip());
        cell->setData(kExactValueRole, value);
        table_->setItem(row, column++, cell);
    }
}

void AnalysisPanel::fit_table() {
    int width = table_->verticalScrollBar()->sizeHint().width() + 4;
    for (int column = 0; column < table_->columnCount(); ++column) {
        const int wanted =
            std::max(static_cast<QAbstractItemView*>(table_)->sizeHintForColumn(column),
                     table_->horizontalHeader()->sectionSizeHint(column)) +
            4;
        table_->setColumnWidth(column, wanted);
        width += wanted;
    }
    table_->setFixedWidth(std::clamp(width, 200, 420));
}

void AnalysisPanel::present(const std::string& caveat) {
    caveat_ = plain_message(to_qt(caveat));
    has_results_ = true;
    const QString span = std::isfinite(analysed_.to_s)
                             ? "From " + analysed_.clock.span_text(analysed_.from_s, analysed_.to_s)
                             : QString();
    set_table_notes(*table_, {span, caveat_});
    fit_table();
    for (Plot* plot : plots_) {
        plot->replot();
        plot->updateLayout();
    }
    update_status();
}

void AnalysisPanel::announce(const QString& text) {
    status_->setText(text);
    set_look(status_, Look::Good);
}

void AnalysisPanel::clear_results() {
    has_results_ = false;
    caveat_.clear();
    table_->setRowCount(0);
    set_table_notes(*table_, {});
    for (Plot* plot : plots_) {
        empty_plot(*plot, false);
        plot->replot();
    }
    forget();
}

void AnalysisPanel::update_status() {
    const bool stale = has_results_ && (selection_.from_s != analysed_.from_s ||
                                        selection_.to_s != analysed_.to_s ||
                                        selection_.settings != analysed_.settings);
    if (stale) {
        status_->setText("These results are of an earlier selection or analysis. " + caveat_);
    } else {
        status_->setText(caveat_.isEmpty() ? purpose_ : caveat_);
    }
    set_look(status_, stale || !caveat_.isEmpty() ? Look::Caution : Look::Muted);
    copy_->setEnabled(has_results_);
    save_->setEnabled(has_results_);
}

}  // namespace monro::ui
