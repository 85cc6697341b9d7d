#include "core/formats/csv/stamp_parser.h"

#include "core/signal/text.h"

#include <algorithm>
#include <cmath>

namespace monro::formats {

StampParser::StampParser(const CsvLayout& layout, DateOrder order)
    : column_(layout.find(ColumnUse::Time).value_or(0)),
      date_column_(layout.find(ColumnUse::Date)),
      name_(to_lower(layout.columns[column_].name)),
      unit_(to_lower(layout.columns[column_].unit)),
      decimal_(layout.decimal),
      order_(order) {}

std::optional<double> StampParser::scale() const {
    return form_ == Form::Number ? std::optional(scale_) : std::nullopt;
}

std::optional<std::int64_t> StampParser::unix_us(double stamp_s) const {
    return epoch_s_ ? to_unix_us(*epoch_s_ + stamp_s) : std::nullopt;
}

void StampParser::learn_form(std::string_view field, const Fields& row) {
    if (const std::optional<double> number = parse_decimal(field, decimal_)) {
        form_ = Form::Number;
        const std::optional<double> stated = seconds_in(unit_);
        scale_ = stated.value_or(1);
        const bool dated = name_.find("date") != std::string::npos;
        const bool in_days = unit_ == "d" || unit_ == "day" || unit_ == "days";
        const bool day_number = *number > 10000 && *number < 1e6;
        if (in_days || (!stated && dated && *number < 1e6)) {
            scale_ = kSecondsPerDay;
            epoch_s_ =
                day_number ? std::optional(-kDayNumberOf1970 * kSecondsPerDay) : std::nullopt;
            return;
        }
        // Unix times from 1985 to 2100, in any power of 1000.
        for (const double scale : {1.0, 1e-3, 1e-6, 1e-9}) {
            if (scale == stated.value_or(scale) && *number * scale > 4.7e8 &&
                *number * scale < 4.1e9) {
                scale_ = scale;
                epoch_s_ = 0;
            }
        }
    } else if (parse_clock(field) && field_at(row, date_column_.value_or(row.size())).empty()) {
        form_ = Form::Clock;
        date_column_.reset();
    } else if (parse_clock(field) || parse_date_time(field, DateOrder::DayFirst) ||
               parse_date_time(field, DateOrder::MonthFirst)) {
        form_ = Form::Calendar;
        epoch_s_ = 0;
        if (field.ends_with('M') || field.ends_with('m')) {
            order_ = DateOrder::MonthFirst;
        }
    }
}

std::optional<double> StampParser::parse(const Fields& row) {
    const std::string_view field = field_at(row, column_);
    if (form_ == Form::Unknown) {
        learn_form(field, row);
    }
    if (form_ == Form::Unknown) {
        return std::nullopt;
    }
    if (form_ == Form::Number) {
        const std::optional<double> number = parse_decimal(field, decimal_);
        return number && std::abs(*number * scale_) < 1e15 ? std::optional(*number * scale_)
                                                           : std::nullopt;
    }
    if (form_ == Form::Calendar) {
        return date_column_ && parse_clock(field)
                   ? parse_calendar(std::string(field_at(row, *date_column_)) + ' ' +
                                    std::string(field))
                   : parse_calendar(field);
    }
    const std::optional<double> clock = parse_clock(field);
    if (!clock) {
        return std::nullopt;
    }
    // A spreadsheet shows "mm:ss.0", which wraps each hour.
    const bool hourly =
        std::ranges::count(field, ':') == 1 && field.find_first_of(".,") != std::string_view::npos;
    const double cycle_s = hourly ? 3600 : kSecondsPerDay;
    const double step_s = *clock + carried_s_ - last_s_;
    if (step_s < -cycle_s / 2) {
        carried_s_ += cycle_s;
    } else if (carried_s_ > 0 && step_s > 0.99 * cycle_s && *clock < cycle_s) {
        carried_s_ -= cycle_s;
    }
    last_s_ = *clock + carried_s_;
    return last_s_;
}

std::optional<double> StampParser::parse_calendar(std::string_view text) {
    if (settled_) {
        const std::optional<double> time_s = parse_date_time(text, order_);
        return time_s ? std::optional(*time_s + carried_s_) : std::nullopt;
    }
    const std::optional<double> day_first = parse_date_time(text, DateOrder::DayFirst);
    const std::optional<double> month_first = parse_date_time(text, DateOrder::MonthFirst);
    if (!day_first && !month_first) {
        return std::nullopt;
    }
    double day_step_s = day_first ? 0 : 1e15;
    double month_step_s = month_first ? 0 : 1e15;
    if (day_first && month_first && last_day_first_s_) {
        day_step_s = std::abs(*day_first - *last_day_first_s_);
        month_step_s = std::abs(*month_first - *last_month_first_s_);
    }
    if (std::abs(day_step_s - month_step_s) > kSecondsPerDay / 2) {
        const DateOrder found =
            day_step_s < month_step_s ? DateOrder::DayFirst : DateOrder::MonthFirst;
        if (found != order_ && last_day_first_s_) {
            carried_s_ = (*last_day_first_s_ - *last_month_first_s_) *
                         (found == DateOrder::DayFirst ? -1 : 1);
        }
        order_ = found;
        settled_ = true;
    }
    ambiguous_ = ambiguous_ || day_first != month_first;
    last_day_first_s_ = day_first;
    last_month_first_s_ = month_first;
    return *(order_ == DateOrder::DayFirst ? day_first : month_first) + carried_s_;
}

}  // namespace monro::formats
