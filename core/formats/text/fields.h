#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace monro::formats {

using Fields = std::vector<std::string_view>;

/// Splits a line into trimmed fields without their outer quotes. A blank as the delimiter stands
/// for any run of blanks.
void split_fields(std::string_view line, char delimiter, Fields& fields);
[[nodiscard]] Fields split_fields(std::string_view line, char delimiter);
/// Empty past the end of the row.
[[nodiscard]] std::string_view field_at(const Fields& fields, std::size_t column);
/// The tab, semicolon or comma after a line's first field, if that field is `key` in any letter
/// case; a tab where nothing follows. 0 for any other line. `key` is in lower case.
[[nodiscard]] char separator_after(std::string_view line, std::string_view key);
/// Whether a line ends inside a quoted field, which then goes on in the next line.
[[nodiscard]] bool ends_inside_quotes(std::string_view line, char delimiter);
/// A field as UTF-8 text, without doubled quotes or the apostrophe that guards a formula.
[[nodiscard]] std::string field_text(std::string_view field);

/// A finite number with either decimal mark. `decimal` is the file's own: the other mark
/// separates thousands where the digits are grouped that way. 0 where the file has shown none.
[[nodiscard]] std::optional<double> parse_decimal(std::string_view field, char decimal = 0);
/// The decimal mark that a number proves; 0 if it has none, or the mark could group thousands.
[[nodiscard]] char proven_decimal_mark(std::string_view field);
/// Empty, "NaN", "NA", "-", "#N/A" and the like.
[[nodiscard]] bool is_missing_word(std::string_view field);
/// A number too large for a sample is missing.
[[nodiscard]] float to_sample(double value);

}  // namespace monro::formats
