#pragma once

#include <optional>
#include <string>
#include <string_view>

// Text helpers that ignore the process locale.
namespace monro {

/// Lowers ASCII letters; other bytes are kept.
[[nodiscard]] std::string to_lower(std::string_view text);
[[nodiscard]] std::string_view trim(std::string_view text);
/// A finite number with a decimal point that fills the text, blanks apart.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);
/// "45 s", "12 min", "3 h 20 min", "2 d 4 h".
[[nodiscard]] std::string format_duration(double seconds);
/// A CSV field that a spreadsheet reads as text: quoted where needed, and never a formula.
[[nodiscard]] std::string csv_text(std::string_view text);

}  // namespace monro
