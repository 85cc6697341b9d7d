#include "ui/review/axes_dialog.h"

#include "core/signal/error.h"
#include "ui/common/number_field.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/review/form_dialog.h"
#include "ui/review/time_edit.h"
#include "ui/review/timeline.h"

#include <QFormLayout>
#include <QLabel>
#include <QPushButton>

namespace monro::ui {
namespace {

struct AxisFields {
    Quantity quantity;
    QLineEdit* low = new QLineEdit;
    QLineEdit* high = new QLineEdit;
};

void add_range_row(FormDialog& dialog, const QString& label, QWidget* low, QWidget* high) {
    auto* row = new QHBoxLayout;
    row->addWidget(low, 1);
    row->addWidget(make_label("to"));
    row->addWidget(high, 1);
    dialog.form().addRow(make_label(label), row);
}

/// Nothing if both are empty.
std::optional<AxisRange> typed_range(const AxisFields& fields) {
    if ((fields.low->text() + fields.high->text()).trimmed().isEmpty()) {
        return std::nullopt;
    }
    const AxisRange range{typed_number(fields.low->text()).value_or(kNoValue),
                          typed_number(fields.high->text()).value_or(kNoValue)};
    if (!(range.low < range.high && range.high - range.low < 1e12)) {
        throw Error(fields.quantity.label +
                    ": enter two numbers, the lower first, or leave both empty");
    }
    return range;
}

}  // namespace

bool ask_axes(Timeline& timeline) {
    FormDialog dialog(&timeline, "Axes");
    auto* from = new TimeEdit("from");
    auto* to = new TimeEdit("to");
    for (const auto& [field, time_s] :
         {std::pair(from, timeline.from_s()), std::pair(to, timeline.to_s())}) {
        field->set_clock(timeline.clock(), near_within(time_s, timeline.end_s()));
        field->set_time_s(time_s);
        field->setMaximumWidth(QWIDGETSIZE_MAX);
    }
    add_range_row(dialog, "Time", from, to);
    AxisRanges axes = timeline.plot_choice().axes;
    std::vector<AxisFields> rows;
    for (const Quantity& quantity : timeline.shown_quantities()) {
        if (std::ranges::any_of(
                rows, [&](const AxisFields& row) { return row.quantity.name == quantity.name; })) {
            continue;
        }
        const AxisFields& row = rows.emplace_back(AxisFields{quantity});
        const auto set = axes.find(quantity.name);
        for (QLineEdit* field : {row.low, row.high}) {
            field->setObjectName(to_qt(quantity.label) + (field == row.low ? " from" : " to"));
            field->setAccessibleName(field->objectName());
            field->setPlaceholderText("automatic");
            if (set != axes.end()) {
                field->setText(QString::number(
                    field == row.low ? set->second.low : set->second.high, 'g', 12));
            }
        }
        add_range_row(dialog, titled_with_unit(quantity), row.low, row.high);
    }
    dialog.form().addRow(make_button("All &automatic", [&rows] {
        for (const AxisFields& row : rows) {
            row.low->clear();
            row.high->clear();
        }
    }));
    return dialog.run("Set", [&] {
        const Period span{from->time_s(), to->time_s()};
        if (span.to_s <= span.from_s) {
            throw Error("the end must come after the start");
        }
        for (const AxisFields& row : rows) {
            if (const std::optional<AxisRange> range = typed_range(row)) {
                axes[row.quantity.name] = *range;
            } else {
                axes.erase(row.quantity.name);
            }
        }
        timeline.set_axes(axes);
        timeline.set_span(span.from_s, span.to_s);
    });
}

}  // namespace monro::ui
