#include "dsp/summary/periods.h"

#include "core/formats/common/calendar.h"
#include "core/formats/text/fields.h"
#include "core/signal/error.h"
#include "core/signal/text.h"
#include "core/store/local_time.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace monro::dsp {
namespace {

using formats::kSecondsPerDay;

constexpr double kPeriodHourSeconds = 3600;
constexpr double kMostPeriods = 1e6;

/// Of a reading that the clock shows twice, the first.
double first_instant_of(double shown_s) {
    return store::utc_of_local(shown_s, shown_s - 2 * kSecondsPerDay);
}

double midnight_before(double shown_s) {
    return kSecondsPerDay * std::floor(shown_s / kSecondsPerDay);
}

/// The times at which periods begin, from before the recording to after it, each with its time of
/// day.
std::map<double, double> clock_starts(const PeriodRule& rule, const WallClock& clock,
                                      double end_s) {
    std::map<double, double> starts;
    if (rule.kind == PeriodRule::Kind::Hour) {
        // Zones differ from UTC by quarters of an hour.
        constexpr double quarter_s = 900;
        for (double quarter = std::floor(clock.start_s / quarter_s) - 8;
             quarter * quarter_s < clock.start_s + end_s + 2 * kPeriodHourSeconds; ++quarter) {
            const double time_s = quarter * quarter_s - clock.start_s;
            if (const double shown_s = std::round(clock.shown_at(time_s));
                std::fmod(shown_s, kPeriodHourSeconds) == 0) {
                starts[time_s] = shown_s - midnight_before(shown_s);
            }
        }
        return starts;
    }
    const double first_s = midnight_before(clock.shown_at(0));
    for (int day = -1; first_s + (day - 1) * kSecondsPerDay <= clock.shown_at(end_s); ++day) {
        for (const double of_day_s : rule.starts_s) {
            const double shown_s = first_s + day * kSecondsPerDay + of_day_s;
            starts[(clock.is_local ? first_instant_of(shown_s) : shown_s) - clock.start_s] =
                of_day_s;
        }
    }
    return starts;
}

std::vector<SummaryPeriod> clock_periods(const PeriodRule& rule, const WallClock& clock,
                                         double end_s) {
    const std::map<double, double> starts = clock_starts(rule, clock, end_s);
    std::vector<SummaryPeriod> periods;
    for (auto next = starts.upper_bound(1e-3); next != starts.end(); ++next) {
        auto [from_s, like_from_s] = std::pair<double, double>(*std::prev(next));
        if (from_s >= end_s - 1e-3) {
            break;
        }
        double like_to_s = next->second + (next->second > like_from_s ? 0 : kSecondsPerDay);
        if (rule.kind == PeriodRule::Kind::Hour) {
            like_to_s = like_from_s + kPeriodHourSeconds;
        } else if (rule.kind == PeriodRule::Kind::Day) {
            like_from_s = static_cast<double>(periods.size()) * kSecondsPerDay;
            like_to_s = like_from_s + kSecondsPerDay;
        }
        periods.push_back({from_s, next->first, like_from_s, like_to_s});
    }
    return periods;
}

}  // namespace

WallClock WallClock::of(const RecordingInfo& info) {
    return {info.start_unix_us ? static_cast<double>(*info.start_unix_us) / 1e6 : kNoValue,
            store::keeps_local_time(info)};
}

double WallClock::shown_at(double time_s) const {
    const double at_s = start_s + time_s;
    // A period that begins as the clocks change must not be rounded to before that.
    return at_s + (is_local ? store::zone_offset_at(at_s + 1e-3) : 0);
}

std::string WallClock::text(double time_s) const {
    const auto shown_us =
        dated() ? formats::to_unix_us(std::floor(shown_at(time_s) + 1e-3)) : std::nullopt;
    if (!shown_us) {
        return {};
    }
    const long ahead_min = std::lround((shown_at(time_s) - start_s - time_s) / 60);
    return formats::iso_date_time(*shown_us) +
           (is_local ? fmt::format("{}{:02}:{:02}", ahead_min < 0 ? '-' : '+',
                                   std::abs(ahead_min) / 60, std::abs(ahead_min) % 60)
                     : "");
}

PeriodRule PeriodRule::parse(std::string_view every, std::string_view at) {
    const std::string word = to_lower(trim(every));
    PeriodRule rule;
    if (word == "shift" || word == "day") {
        rule.kind = word == "day" ? Kind::Day : Kind::Shift;
        const std::string_view usual = word == "day" ? "00:00" : "07:00,19:00";
        for (const std::string_view time : formats::split_fields(at.empty() ? usual : at, ',')) {
            const double of_day_s = formats::parse_clock(time).value_or(-1);
            if (of_day_s < 0 || of_day_s >= kSecondsPerDay) {
                throw Error(fmt::format("'{}' is no time of day, such as 07:00", time));
            }
            rule.starts_s.push_back(of_day_s);
        }
        std::ranges::sort(rule.starts_s);
        if (rule.kind == Kind::Day && rule.starts_s.size() > 1) {
            throw Error("a day begins at one time; several make shifts");
        }
    } else if (!at.empty()) {
        throw Error("only shifts and days begin at a time of day");
    } else if (word == "hour") {
        rule.kind = Kind::Hour;
    } else if (!word.empty()) {
        rule = {Kind::Length, parse_period_length("--every", every)};
    }
    return rule;
}

double parse_period_length(std::string_view what, std::string_view text) {
    const double seconds = parse_number(text).value_or(formats::parse_duration(text).value_or(0));
    if (!(seconds >= kBlockSeconds)) {
        throw Error(fmt::format("{} {}: expected a time of at least 10 s, such as 30min or 1h",
                                what, text));
    }
    return seconds;
}

std::vector<SummaryPeriod> periods_of(const PeriodRule& rule, const WallClock& clock,
                                      double end_s) {
    if (rule.kind == PeriodRule::Kind::Whole) {
        return {{0, end_s, 0, kNoValue}};
    }
    if (end_s / (rule.by_clock() ? kPeriodHourSeconds : rule.length_s) > kMostPeriods) {
        throw Error("that would be over a million rows; choose longer periods");
    }
    if (rule.by_clock()) {
        if (!clock.dated()) {
            throw Error("it has no clock time; choose periods from its start, such as 1h");
        }
        return clock_periods(rule, clock, end_s);
    }
    std::vector<SummaryPeriod> periods;
    for (double row = 0; row * rule.length_s < end_s - 1e-3; ++row) {
        const double from_s = row * rule.length_s;
        const double to_s = (row + 1) * rule.length_s;
        periods.push_back({from_s, to_s, from_s, to_s});
    }
    return periods;
}

}  // namespace monro::dsp
