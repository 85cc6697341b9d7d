#include "core/formats/text/cut_off_check.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::formats {

bool CutOffCheck::is_cut_off(const Fields& row, bool ends_in_gap, const LineSource& lines,
                             Warnings& warnings) {
    const std::string_view last = row.back();
    const std::size_t mark = last.find_first_of(".,");
    const std::size_t decimals = mark == std::string_view::npos ? 0 : last.size() - mark;
    if (lines.ended_in_mid_line() && rows_ > 0) {
        const bool learnt = rows_ >= rows_to_learn_;
        if (row.size() < fewest_fields_ ||
            (learnt && !ends_in_gap && decimals < fewest_decimals_)) {
            warnings.add(fmt::format("the file is cut off in line {}, which was left out",
                                     lines.line_number()));
            return true;
        }
        // Where numbers vary in length, a cut inside the last one cannot be told from a short one.
        if (learnt && last.size() < longest_) {
            warnings.add(
                fmt::format("the file may be cut off: line {} has no line end, and its last value "
                            "may be incomplete",
                            lines.line_number()));
        }
    }
    ++rows_;
    longest_ = std::max(longest_, last.size());
    fewest_decimals_ = ends_in_gap ? fewest_decimals_ : std::min(fewest_decimals_, decimals);
    fewest_fields_ = std::min(fewest_fields_, row.size());
    return false;
}

}  // namespace monro::formats
