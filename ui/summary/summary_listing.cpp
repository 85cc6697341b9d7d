#include "ui/summary/summary_listing.h"

#include "dsp/formula/vocabulary.h"
#include "dsp/summary/counted_trend.h"
#include "ui/common/qt_text.h"
#include "ui/common/tables.h"
#include "ui/review/shown_signal.h"

#include <QHeaderView>
#include <QTableWidget>

#include <algorithm>

namespace monro::ui {
namespace {

std::vector<std::size_t> listed_columns(const dsp::SummaryTable& table, const Quantity& trend) {
    const std::string mean = dsp::averaged_quantity(trend).name;
    std::vector<std::string> names{"recording", "group",   "clock", "event_s",
                                   "side",      "start_s", "end_s"};
    names.insert(names.end(),
                 {trend.name, mean, trend.name + "_valid", trend.name + "_note", "overlaps"});
    std::ranges::transform(table.columns, std::back_inserter(names), &Quantity::name);
    std::erase(names, "notes");
    names.emplace_back("notes");
    std::erase(names, "trend");
    // The times of a single recording are clock times already.
    if (!table.find("recording")) {
        std::erase(names, "clock");
    }
    std::vector<std::size_t> places;
    for (const std::string& name : names) {
        const std::optional<std::size_t> place = table.find(name);
        const auto filled = [&place](const std::vector<dsp::SummaryTable::Cell>& row) {
            return !std::isnan(row[*place].number) || !row[*place].text.empty();
        };
        if (place && std::ranges::count(places, *place) == 0 &&
            (std::ranges::any_of(table.rows, filled) || name == mean)) {
            places.push_back(*place);
        }
    }
    return places;
}

/// A formula's size is not known beforehand.
int listed_decimals(const std::vector<dsp::SummaryTable::Cell>& row, const Quantity& column,
                    double value) {
    constexpr std::string_view suffix = "_mean";
    const std::string_view name = column.name;
    // A pooled row begins with its trend.
    const std::string_view trend = name.ends_with(suffix)
                                       ? name.substr(0, name.size() - suffix.size())
                                   : column.decimals > 0 ? std::string_view(row[0].text)
                                                         : std::string_view();
    return dsp::formula::shown_decimals(
        trend, std::max(column.decimals, column.unit == "mmHg" ? 1 : 0), value);
}

QString listed_text(const std::vector<dsp::SummaryTable::Cell>& row, std::size_t place,
                    const Quantity& column, const Clock& clock) {
    const dsp::SummaryTable::Cell& cell = row[place];
    if (!cell.text.empty() || column.name == "notes" || column.name.ends_with("_note")) {
        return to_qt(cell.text);
    }
    if (std::isnan(cell.number) || !column.name.ends_with("_s")) {
        return number_text(cell.number, listed_decimals(row, column, cell.number));
    }
    // A length has its unit, and a time of the recording has none.
    return column.unit.empty() ? clock.text(cell.number)
                               : (cell.number < 0 ? "−" : "") + elapsed_text(std::abs(cell.number));
}

}  // namespace

void list_summary(QTableWidget& list, const dsp::SummaryTable& table, const Quantity& trend,
                  const Clock& clock) {
    const std::vector<std::size_t> places = listed_columns(table, trend);
    list.horizontalHeader()->setSectionResizeMode(QHeaderView::Interactive);
    list.setRowCount(0);
    list.setColumnCount(static_cast<int>(places.size()));
    list.setRowCount(static_cast<int>(std::min(table.rows.size(), kMostListedRows)));
    for (int column = 0; const std::size_t place : places) {
        const Quantity& quantity = table.columns[place];
        auto* const heading = new QTableWidgetItem(
            quantity.name.ends_with("_s") ? to_qt(quantity.label) : titled_with_unit(quantity));
        heading->setToolTip("<p>" +
                            to_qt(quantity.name + ". " + quantity.explanation).toHtmlEscaped());
        list.setHorizontalHeaderItem(column, heading);
        for (int row = 0; row < list.rowCount(); ++row) {
            const auto& cells = table.rows[static_cast<std::size_t>(row)];
            auto* const item = new QTableWidgetItem(listed_text(cells, place, quantity, clock));
            if (!std::isnan(cells[place].number) && !quantity.name.ends_with("_s")) {
                item->setData(kExactValueRole, cells[place].number);
            }
            list.setItem(row, column, item);
        }
        list.resizeColumnToContents(column++);
    }
}

}  // namespace monro::ui
