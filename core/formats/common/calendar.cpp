#include "core/formats/common/calendar.h"

#include "core/signal/text.h"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <cmath>

namespace monro::formats {
namespace {

bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

/// Removes up to nine digits from the front of `text`. Returns -1 where there is none.
int take_digits(std::string_view& text) {
    int value = 0;
    std::size_t count = 0;
    for (; count < text.size() && count < 9 && is_digit(text[count]); ++count) {
        value = value * 10 + (text[count] - '0');
    }
    text.remove_prefix(count);
    return count > 0 ? value : -1;
}

bool take_one_of(std::string_view& text, std::string_view letters) {
    const bool found = !text.empty() && letters.find(text.front()) != std::string_view::npos;
    text.remove_prefix(found ? 1 : 0);
    return found;
}

double take_fraction(std::string_view& text) {
    double digits = 0;
    double scale = 1;
    for (; !text.empty() && is_digit(text.front()); text.remove_prefix(1)) {
        if (scale < 1e12) {
            digits = digits * 10 + (text.front() - '0');
            scale *= 10;
        }
    }
    return digits / scale;
}

int take_month_name(std::string_view& text) {
    constexpr std::string_view months = "jan feb mar apr may jun jul aug sep oct nov dec";
    const std::size_t at = text.size() < 3 ? 1 : months.find(to_lower(text.substr(0, 3)));
    if (at % 4 != 0) {
        return -1;
    }
    text.remove_prefix(std::min(text.size(), text.find_first_of(" -/.,")));
    return static_cast<int>(at / 4) + 1;
}

/// Applies what follows the digits of a clock time: AM, PM or a zone.
std::optional<double> apply_clock_suffix(double seconds, std::string_view suffix) {
    if (suffix.empty()) {
        return seconds;
    }
    constexpr double half_day = kSecondsPerDay / 2;
    const std::string word = to_lower(suffix);
    if (word == "am" || word == "pm") {
        return std::fmod(seconds, half_day) + (word == "pm" ? half_day : 0);
    }
    if (word == "z" || word == "utc" || word == "gmt") {
        return seconds;
    }
    const double sign = suffix.front() == '-' ? -1 : 1;
    if (!take_one_of(suffix, "+-")) {
        return std::nullopt;
    }
    const bool packed = suffix.size() == 4 && suffix[1] != ':';
    const int first = take_digits(suffix);
    const int hours = packed ? first / 100 : first;
    const int rest = take_one_of(suffix, ":") ? take_digits(suffix) : 0;
    const int minutes = packed ? first % 100 : rest;
    if (first < 0 || hours > 14 || minutes < 0 || minutes > 59 || !suffix.empty()) {
        return std::nullopt;
    }
    return seconds - sign * (hours * 3600 + minutes * 60);
}

}  // namespace

std::optional<double> date_seconds(int year, int month, int day) {
    if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) {
        return std::nullopt;
    }
    const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
    if (!date.ok()) {
        return std::nullopt;
    }
    return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) *
           kSecondsPerDay;
}

std::optional<std::int64_t> to_unix_us(double unix_s) {
    if (!(unix_s >= -62135596800.0 && unix_s < 253402300800.0)) {
        return std::nullopt;
    }
    return std::llround(unix_s * 1e6);
}

std::optional<double> parse_date(std::string_view text, DateOrder order) {
    text = trim(text);
    std::array<int, 3> parts{};
    for (std::size_t i = 0; i < parts.size(); ++i) {
        if (i > 0 && !take_one_of(text, "-/., ")) {
            return std::nullopt;
        }
        take_one_of(text, " ");
        parts[i] = take_digits(text);
        if (parts[i] < 0 && i < 2) {
            parts[i] = take_month_name(text);
            order = i == 0 ? DateOrder::MonthFirst : DateOrder::DayFirst;
        }
        if (parts[i] < 0) {
            return std::nullopt;
        }
    }
    if (!text.empty()) {
        return std::nullopt;
    }
    if (parts[0] > 31) {
        return date_seconds(parts[0], parts[1], parts[2]);
    }
    const int century = parts[2] < 85 ? 2000 : 1900;
    const int year = parts[2] < 100 ? parts[2] + century : parts[2];
    return order == DateOrder::DayFirst ? date_seconds(year, parts[1], parts[0])
                                        : date_seconds(year, parts[0], parts[1]);
}

std::optional<double> parse_clock(std::string_view text) {
    text = trim(text);
    const int first = take_digits(text);
    const int second = take_one_of(text, ":") ? take_digits(text) : -1;
    if (first < 0 || second < 0 || second > 59) {
        return std::nullopt;
    }
    double seconds = first * 3600.0 + second * 60.0;
    if (take_one_of(text, ".,")) {
        seconds = first * 60.0 + second + take_fraction(text);
    } else if (take_one_of(text, ":")) {
        const int third = take_digits(text);
        if (third < 0 || third > 60) {
            return std::nullopt;
        }
        seconds += third + (take_one_of(text, ".,:") ? take_fraction(text) : 0);
    }
    return apply_clock_suffix(seconds, trim(text));
}

std::optional<double> parse_date_time(std::string_view text, DateOrder order) {
    text = trim(text);
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos) {
        return parse_date(text, order);
    }
    const std::size_t split = text.find_last_of(" Tt_", colon);
    if (split == std::string_view::npos) {
        return std::nullopt;
    }
    std::string_view day = trim(text.substr(0, split));
    day.remove_suffix(day.ends_with(',') ? 1 : 0);
    const std::optional<double> date = parse_date(day, order);
    const std::optional<double> clock = parse_clock(text.substr(split + 1));
    return date && clock ? std::optional(*date + *clock) : std::nullopt;
}

CalendarTime calendar_time(std::int64_t unix_us) {
    const std::chrono::sys_time<std::chrono::microseconds> time{std::chrono::microseconds(unix_us)};
    const auto midnight = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(midnight);
    const std::chrono::hh_mm_ss clock(time - midnight);
    return {static_cast<int>(date.year()),
            static_cast<int>(static_cast<unsigned>(date.month())),
            static_cast<int>(static_cast<unsigned>(date.day())),
            static_cast<int>(clock.hours().count()),
            static_cast<int>(clock.minutes().count()),
            static_cast<int>(clock.seconds().count()),
            static_cast<int>(clock.subseconds().count())};
}

std::string iso_date_time(std::int64_t unix_us) {
    const CalendarTime time = calendar_time(unix_us);
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}", time.year, time.month, time.day,
                       time.hour, time.minute, time.second,
                       time.microsecond > 0 ? fmt::format(".{:06}", time.microsecond) : "");
}

}  // namespace monro::formats
