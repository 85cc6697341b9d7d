#pragma once

#include "core/formats/common/calendar.h"
#include "core/formats/csv/csv_layout.h"

namespace monro::formats {

/// Reads a table's time column, row after row, as seconds. Clock times may pass midnight.
class StampParser {
public:
    /// The layout has a Time column.
    explicit StampParser(const CsvLayout& layout, DateOrder order = DateOrder::DayFirst);

    [[nodiscard]] std::optional<double> parse(const Fields& row);

    /// The seconds in one unit of a column of plain numbers; absent for dates and clock times.
    [[nodiscard]] std::optional<double> scale() const;
    /// The calendar time of a stamp, if the column gives dates.
    [[nodiscard]] std::optional<std::int64_t> unix_us(double stamp_s) const;
    /// Guessed until a date such as 13/01, or the step to the next day, settles it.
    [[nodiscard]] DateOrder order() const { return order_; }
    [[nodiscard]] bool order_is_guess() const { return ambiguous_ && !settled_; }

private:
    enum class Form : std::uint8_t { Unknown, Number, Clock, Calendar };

    void learn_form(std::string_view field, const Fields& row);
    [[nodiscard]] std::optional<double> parse_calendar(std::string_view text);

    std::size_t column_;
    std::optional<std::size_t> date_column_;
    std::string name_;
    std::string unit_;
    char decimal_;
    Form form_ = Form::Unknown;
    double scale_ = 1;
    /// Seconds since 1970 at stamp 0.
    std::optional<double> epoch_s_;
    DateOrder order_;
    bool ambiguous_ = false;
    bool settled_ = false;
    /// The last date in each order, and the last stamp.
    std::optional<double> last_day_first_s_;
    std::optional<double> last_month_first_s_;
    double last_s_ = 0;
    /// What midnights, or a change of date order, add to the text's own time.
    double carried_s_ = 0;
};

}  // namespace monro::formats
