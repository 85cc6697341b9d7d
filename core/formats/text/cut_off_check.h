#pragma once

#include "core/formats/text/fields.h"
#include "core/formats/text/line_source.h"

namespace monro::formats {

/// Tells a last row that was cut off from one that only lacks its line end, by the rows before it.
class CutOffCheck {
public:
    /// The last value is judged only after so many rows.
    explicit CutOffCheck(std::size_t rows_to_learn) : rows_to_learn_(rows_to_learn) {}

    /// Call it for every row. It warns if the row is, or may be, cut off. `ends_in_gap` says that
    /// the last field is the empty one of a missing sample.
    [[nodiscard]] bool is_cut_off(const Fields& row, bool ends_in_gap, const LineSource& lines,
                                  Warnings& warnings);

private:
    std::size_t rows_to_learn_;
    std::size_t rows_ = 0;
    std::size_t fewest_fields_ = std::string_view::npos;
    /// Of the last field.
    std::size_t fewest_decimals_ = std::string_view::npos;
    std::size_t longest_ = 0;
};

}  // namespace monro::formats
