#pragma once

#include "core/signal/csv_output.h"
#include "core/signal/results.h"

namespace monro::dsp {

struct SummaryTable {
    /// A number, a text, or neither.
    struct Cell {
        Cell(double value) : number(value) {}
        Cell(std::string words) : text(std::move(words)) {}

        double number = kNoValue;
        std::string text;
    };

    std::vector<Quantity> columns;
    std::vector<std::vector<Cell>> rows;
    /// What was left out, and why.
    std::vector<std::string> remarks;

    [[nodiscard]] std::optional<std::size_t> find(std::string_view column) const;
    void write_heading(CsvBuilder& csv) const;
    void write_rows(CsvBuilder& csv) const;
    /// The heading and the rows.
    [[nodiscard]] std::string csv() const;
};

}  // namespace monro::dsp
