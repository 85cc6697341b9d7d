#pragma once

#include "core/signal/recording_info.h"
#include "core/signal/results.h"

// The hours, shifts and days of a recording.
namespace monro::dsp {

/// What the clock on the wall showed during a recording.
struct WallClock {
    /// At 0 s, in seconds since 1970; NaN for an undated recording.
    double start_s = kNoValue;
    /// The start is an instant, and the clock is this computer's, with its daylight saving.
    /// Otherwise the start is what a file's clock read, and that clock is never reset.
    bool is_local = false;

    [[nodiscard]] static WallClock of(const RecordingInfo& info);
    [[nodiscard]] bool dated() const { return !std::isnan(start_s); }
    /// In seconds since 1970, as though the reading were UTC.
    [[nodiscard]] double shown_at(double time_s) const;
    /// "2026-10-25T02:00:00", followed by "+01:00" for a local clock; empty if undated.
    [[nodiscard]] std::string text(double time_s) const;
};

struct PeriodRule {
    /// Length counts from the start of the recording; the others go by the clock.
    enum class Kind : std::uint8_t { Whole, Length, Hour, Shift, Day };

    Kind kind = Kind::Whole;
    double length_s = 0;
    /// The times of day at which shifts or days begin, rising.
    std::vector<double> starts_s;

    /// `every` is empty, a time such as "1h", or "hour", "shift" or "day". `at` is empty or times
    /// of day, such as "07:00,19:00". Throws Error.
    [[nodiscard]] static PeriodRule parse(std::string_view every, std::string_view at);
    [[nodiscard]] bool by_clock() const { return kind > Kind::Length; }
};

/// Seconds, from "600" or "10min". Throws Error, beginning with `what`, for under 10 s.
[[nodiscard]] double parse_period_length(std::string_view what, std::string_view text);

struct SummaryPeriod {
    /// Not cut to the recording.
    double from_s = 0;
    double to_s = 0;
    /// What it shares with the periods that it is averaged with: its time from the start, its time
    /// of day for an hour or a shift, or its whole days after the first day.
    double like_from_s = 0;
    double like_to_s = 0;
};

/// Those that reach into a recording of this length. Throws Error for over a million, and where
/// the rule needs a date that the recording lacks.
[[nodiscard]] std::vector<SummaryPeriod> periods_of(const PeriodRule& rule, const WallClock& clock,
                                                    double end_s);

}  // namespace monro::dsp
