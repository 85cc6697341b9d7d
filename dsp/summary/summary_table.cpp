#include "dsp/summary/summary_table.h"

#include <algorithm>

namespace monro::dsp {

std::optional<std::size_t> SummaryTable::find(std::string_view column) const {
    const auto found = std::ranges::find(columns, column, &Quantity::name);
    return found == columns.end() ? std::nullopt
                                  : std::optional<std::size_t>(found - columns.begin());
}

void SummaryTable::write_heading(CsvBuilder& csv) const {
    for (const Quantity& column : columns) {
        csv.text(column.name);
    }
    csv.end_row();
}

void SummaryTable::write_rows(CsvBuilder& csv) const {
    for (const std::vector<Cell>& row : rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            if (std::isnan(row[i].number)) {
                csv.text(row[i].text);
            } else if (columns[i].name.ends_with("_s")) {
                csv.seconds(row[i].number, 3);
            } else {
                csv.number(row[i].number, 6);
            }
        }
        csv.end_row();
    }
}

std::string SummaryTable::csv() const {
    CsvBuilder builder;
    write_heading(builder);
    write_rows(builder);
    return builder.take();
}

}  // namespace monro::dsp
