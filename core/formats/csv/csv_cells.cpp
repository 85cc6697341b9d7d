#include "core/formats/csv/csv_cells.h"

#include "core/formats/common/calendar.h"
#include "core/signal/text.h"

#include <algorithm>

namespace monro::formats {
namespace {

/// Also finds the unit in "time_ms".
bool names_time(CsvColumn& column) {
    const std::string name = to_lower(column.name);
    const std::size_t split = name.find_last_of("_ /.");
    const bool has_unit = split != std::string::npos && seconds_in(name.substr(split + 1));
    std::string stem = name.substr(0, has_unit ? split : std::string::npos);
    std::erase_if(stem, [](char letter) { return has_word("_ -./'", {{&letter, 1}}); });
    if (is_one_of(stem, {"t",        "time",        "times",       "datetime", "timestamp",
                         "elapsed",  "elapsedtime", "timeelapsed", "reltime",  "relativetime",
                         "unixtime", "epoch",       "zeit",        "temps",    "tiempo",
                         "tempo",    "czas",        "tijd",        "tid",      "Время",
                         "время",    "时间",        "時間",        "時刻",     "시간"})) {
        if (has_unit && column.unit.empty()) {
            column.unit = name.substr(split + 1);
        }
        return stem != "t" || column.unit.empty() || seconds_in(column.unit);
    }
    if (seconds_in(name) && name.size() > 1 && name != "min") {
        column.unit = name;
        return true;
    }
    return false;
}

ColumnUse use_of(CsvColumn& column, Cell kind) {
    const std::string name = to_lower(column.name);
    if (kind == Cell::Date) {
        return ColumnUse::Date;
    }
    if (kind == Cell::Clock || kind == Cell::DateTime ||
        (kind == Cell::Number && names_time(column))) {
        return ColumnUse::Time;
    }
    if (kind == Cell::Words && names_time(column)) {
        return ColumnUse::UnreadableTime;
    }
    if (kind != Cell::Number &&
        has_word(name, {"event", "comment", "note", "marker", "annotation"})) {
        return ColumnUse::Note;
    }
    if (is_one_of(name, {"sample", "samples", "sample #", "index", "row", "unnamed: 0"}) ||
        (name.empty() && kind != Cell::Number)) {
        return ColumnUse::Ignored;
    }
    return kind == Cell::Words ? ColumnUse::Text : ColumnUse::Signal;
}

}  // namespace

Cell classify(std::string_view field) {
    if (is_missing_word(field)) {
        return Cell::Empty;
    }
    if (parse_decimal(field)) {
        return Cell::Number;
    }
    if (parse_clock(field)) {
        return Cell::Clock;
    }
    if (parse_date_time(field, DateOrder::DayFirst) ||
        parse_date_time(field, DateOrder::MonthFirst)) {
        return field.find(':') == std::string_view::npos ? Cell::Date : Cell::DateTime;
    }
    return Cell::Words;
}

bool is_value(std::string_view field) {
    const Cell cell = classify(field);
    return cell != Cell::Empty && cell != Cell::Words;
}

bool is_words(std::string_view field) {
    return classify(field) == Cell::Words;
}

bool has_word(std::string_view text, std::initializer_list<std::string_view> words) {
    return std::ranges::any_of(
        words, [text](std::string_view word) { return text.find(word) != std::string_view::npos; });
}

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, text) != words.end();
}

void assign_uses(const std::vector<Cell>& kinds, double first_column_step, CsvLayout& layout) {
    bool timed = false;
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
        CsvColumn& column = layout.columns[i];
        column.use = use_of(column, i < kinds.size() ? kinds[i] : Cell::Empty);
        if (column.use == ColumnUse::Time && std::exchange(timed, true)) {
            column.use = ColumnUse::Ignored;
        }
    }
    CsvColumn& first = layout.columns.front();
    if (first.use == ColumnUse::Signal && layout.columns.size() > 1 && first_column_step > 0) {
        if (first.name.empty() && first_column_step == 1) {
            first.use = ColumnUse::Ignored;
        } else if (!timed && (first.name.empty() || seconds_in(first.unit) ||
                              has_word(to_lower(first.name), {"time"}))) {
            first.use = ColumnUse::Time;
        }
    }
    if (const auto date = layout.find(ColumnUse::Date); date && !layout.find(ColumnUse::Time)) {
        layout.columns[*date].use = ColumnUse::Time;
    }
}

}  // namespace monro::formats
