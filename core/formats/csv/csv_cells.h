#pragma once

#include "core/formats/csv/csv_layout.h"

#include <initializer_list>

// What single cells and whole columns of a table hold.
namespace monro::formats {

enum class Cell : std::uint8_t { Empty, Number, Clock, Date, DateTime, Words };

[[nodiscard]] Cell classify(std::string_view field);
/// A number, a clock time or a date.
[[nodiscard]] bool is_value(std::string_view field);
[[nodiscard]] bool is_words(std::string_view field);
[[nodiscard]] bool has_word(std::string_view text, std::initializer_list<std::string_view> words);
[[nodiscard]] bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words);

/// Decides each named column's use. `kinds` are their commonest cells; `first_column_step` is 0
/// unless the first column rises evenly.
void assign_uses(const std::vector<Cell>& kinds, double first_column_step, CsvLayout& layout);

}  // namespace monro::formats
