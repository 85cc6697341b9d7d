#include "ui/models/page_parts.h"

#include "core/signal/text.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/common/task.h"
#include "ui/common/user_folders.h"
#include "ui/common/widgets.h"
#include "ui/import/file_filters.h"
#include "ui/import/import_dialog.h"

#include <QEvent>
#include <QFileDialog>
#include <QFormLayout>
#include <QHeaderView>
#include <QLabel>
#include <QTableWidget>
#include <QTimer>
#include <qwt_scale_draw.h>
#include <qwt_text.h>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr int kControlsWidth = 430;
constexpr int kTableRowPixels = 23;
constexpr std::size_t kDrawnColumns = 1000;

class VisibleTimer final : public QTimer {
public:
    VisibleTimer(QWidget* page, int interval_ms, std::function<void()> refresh)
        : QTimer(page), refresh_(std::move(refresh)) {
        setInterval(interval_ms);
        connect(this, &QTimer::timeout, this, refresh_);
        page->installEventFilter(this);
    }

private:
    bool eventFilter(QObject* /*page*/, QEvent* event) override {
        if (event->type() == QEvent::Show) {
            refresh_();
            start();
        } else if (event->type() == QEvent::Hide) {
            stop();
        }
        return false;
    }

    std::function<void()> refresh_;
};

}  // namespace

PageColumns split_page(QWidget* page) {
    auto* side = new QWidget;
    side->setFixedWidth(kControlsWidth);
    const PageColumns columns{new QVBoxLayout(side), new QVBoxLayout};
    columns.controls->setContentsMargins(0, 0, 6, 0);
    auto* row = new QHBoxLayout(page);
    row->addWidget(side);
    row->addLayout(columns.plots, 1);
    return columns;
}

QFormLayout* add_form(QBoxLayout* column) {
    auto* form = new QFormLayout;
    column->addLayout(form);
    return form;
}

void add_field(QFormLayout* form, const QString& label, QWidget* field) {
    form->addRow(label, field);
    field->setObjectName(QString(label).remove('&'));
}

void add_field(QHBoxLayout* row, const QString& label, QWidget* field) {
    // Else a box is as wide as its largest value, and the row wider than a small screen.
    field->setMinimumWidth(80);
    add_labelled(*row, label, field);
}

QHBoxLayout* add_widget_row(QBoxLayout* column, std::initializer_list<QWidget*> widgets) {
    auto* row = new QHBoxLayout;
    column->addLayout(row);
    for (QWidget* widget : widgets) {
        row->addWidget(widget);
    }
    return row;
}

void set_status(QLabel* label, const QString& text, Look look) {
    label->setText(text);
    set_look(label, look);
}

void refresh_while_visible(QWidget* page, int interval_ms, std::function<void()> refresh) {
    new VisibleTimer(page, interval_ms, std::move(refresh));
}

QTableWidget* make_text_table(const QString& name, const QStringList& headings, int stretching,
                              bool editable) {
    QTableWidget* table = make_table(headings);
    table->setObjectName(name);
    table->setAccessibleName(name);
    table->verticalHeader()->setMinimumSectionSize(kTableRowPixels);
    table->verticalHeader()->setDefaultSectionSize(kTableRowPixels);
    table->horizontalHeader()->setStretchLastSection(false);
    table->horizontalHeader()->setSectionResizeMode(stretching, QHeaderView::Stretch);
    if (editable) {
        table->setSelectionBehavior(QAbstractItemView::SelectItems);
        table->setEditTriggers(
            QAbstractItemView::DoubleClicked | QAbstractItemView::SelectedClicked |
            QAbstractItemView::EditKeyPressed | QAbstractItemView::AnyKeyPressed);
    }
    return table;
}

void set_table_row(QTableWidget* table, int row, const QStringList& cells) {
    table->setRowCount(std::max(table->rowCount(), row + 1));
    for (int column = 0; column < cells.size(); ++column) {
        if (table->item(row, column) == nullptr) {
            table->setItem(row, column, new QTableWidgetItem(cells[column]));
        } else {
            table->item(row, column)->setText(cells[column]);
        }
    }
}

void fit_table_height(QTableWidget* table, int rows) {
    table->ensurePolished();
    table->setFixedHeight(table->horizontalHeader()->sizeHint().height() + rows * kTableRowPixels +
                          4);
}

double table_number(const QTableWidget* table, int row, int column, const QString& what) {
    const QString text = table->item(row, column)->text();
    const auto number = parse_number(text.toStdString());
    if (!number) {
        throw Error(QString("%1 is '%2', which is not a number").arg(what, text).toStdString());
    }
    return *number;
}

QString interval_text(const model::Estimate& estimate, int decimals) {
    return std::isfinite(estimate.value + estimate.low + estimate.high)
               ? number_text(estimate.low, decimals) + " to " + number_text(estimate.high, decimals)
               : QString();
}

model::Estimate figure_estimate(const Figure& figure, const std::string& name) {
    return {figure.value(name), figure.value(name + "_low"), figure.value(name + "_high")};
}

Plot* make_page_plot(const QString& x_title, const QString& y_title) {
    auto* plot = new Plot(x_title, y_title);
    plot->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    plot->axisScaleDraw(QwtAxis::YLeft)->setMinimumExtent(40);
    return plot;
}

Points series_points(const Series& series, double origin_s, double unit_s) {
    Points points{.y = {series.values.begin(), series.values.end()}};
    for (std::size_t i = 0; i < points.y.size(); ++i) {
        points.x.push_back((series.start_s + static_cast<double>(i) / series.rate_hz - origin_s) /
                           unit_s);
    }
    return points;
}

void add_time_curve(Plot& plot, const QString& title, Ink ink, std::span<const double> time_s,
                    std::span<const double> values, double unit_s) {
    const std::size_t count = std::min(time_s.size(), values.size());
    const std::size_t group = count / kDrawnColumns + 1;
    Points points;
    for (std::size_t first = 0; first < count; first += group) {
        const auto part = values.subspan(first, std::min(group, count - first));
        auto [low, high] = std::ranges::minmax_element(part);
        if (const auto gap = std::ranges::find_if(part, [](double y) { return std::isnan(y); });
            gap != part.end()) {
            low = high = gap;
        }
        for (const auto extreme : {std::min(low, high), std::max(low, high)}) {
            points.x.push_back(time_s[first + static_cast<std::size_t>(extreme - part.begin())] /
                               unit_s);
            points.y.push_back(*extreme);
        }
    }
    plot.add_curve(title, ink, Stroke::Thin, points.x, points.y);
}

void fit_y_axis(Plot& plot, std::initializer_list<std::span<const double>> values,
                double least_span) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (const std::span<const double> part : values) {
        for (const double value : part) {
            low = std::fmin(low, value);
            high = std::fmax(high, value);
        }
    }
    if (low > high) {
        low = 0;
        high = least_span;
    }
    const double middle = (low + high) / 2;
    const double span = std::max({high - low, least_span, 0.01 * std::abs(middle)});
    plot.setAxisScale(QwtAxis::YLeft, middle - 0.56 * span, middle + 0.7 * span);
}

double choose_time_unit(Plot& plot, double span_s) {
    const bool hours = span_s > 5 * 3600;
    const bool minutes = span_s > 300;
    plot.set_titles(hours ? "Time (h)" : (minutes ? "Time (min)" : "Time (s)"),
                    plot.axisTitle(QwtAxis::YLeft).text());
    return hours ? 3600 : (minutes ? 60 : 1);
}

void show_live_source(QLabel* label, const MonitorStatus& status) {
    if (!status.info) {
        set_status(label, "Nothing is being monitored. Start a patient on Bedside.", Look::Muted);
        return;
    }
    QString text = status.running ? "" : "STOPPED · ";
    text += status.info->origin == Origin::Simulated ? "SIMULATED · " : "";
    text += status.info->origin == Origin::Replayed ? "REPLAYED · " : "";
    set_status(label, text + to_qt(status.info->title),
               text.isEmpty() ? Look::Muted : Look::Caution);
}

void save_run_table(QWidget* parent, const model::RunTable& table, const QString& suggested) {
    const QString name = ask_where_to_save(parent, "Save the table", suggested, "*.csv");
    if (name.isEmpty()) {
        return;
    }
    run_task(parent, "Saving…",
             [&](const Progress& progress) { model::save_csv(table, to_path(name), progress); });
}

QPushButton* make_recording_button(
    QWidget* page, Role needed,
    const std::function<void(const std::filesystem::path&, const ReadOptions&)>& open) {
    return make_button("Open a r&ecording…", [=] {
        const std::filesystem::path path = to_path(QFileDialog::getOpenFileName(
            page, "Open a recording", to_qt(user_folder("sessions").string()),
            recording_filters()));
        if (path.empty()) {
            return;
        }
        Preview preview;
        run_task(page, "Reading…",
                 [&](const Progress& progress) { preview = read_preview(path, {}, progress); });
        if (!preview.is_in_samples() && !preview.understood.time_in_doubt &&
            preview.understood.parts.size() < 2 && preview.info.primary(needed)) {
            open(path, {});
            return;
        }
        ImportDialog dialog(std::move(preview),
                            [&](const ReadOptions& options) { open(path, options); });
        dialog.setParent(page, Qt::Dialog);
        dialog.setWindowTitle("Which channel is " + to_qt(role_label(needed)) + "?");
        dialog.layout()->setContentsMargins(12, 12, 12, 12);
        dialog.resize(900, 560);
        dialog.exec();
    });
}

}  // namespace monro::ui
