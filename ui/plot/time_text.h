#pragma once

#include "core/signal/recording_info.h"

#include <QDateTime>

#include <vector>

namespace monro::ui {

/// Time from the start of a recording: "26:03:07", or "0:00:01.25" with two decimals.
[[nodiscard]] QString elapsed_text(double time_s, int decimals = 0);
/// The inverse. It also reads "2:30" as hours and minutes, and "90" as seconds.
[[nodiscard]] std::optional<double> parse_elapsed(const QString& text);

/// The calendar time of a recording's 0 s; not valid for an undated one. What Monro recorded is in
/// local time, and a file's time is as the file wrote it.
[[nodiscard]] QDateTime start_time(const RecordingInfo& info);
/// In a format of QDateTime, with English names.
[[nodiscard]] QString calendar_text(const QDateTime& start, double time_s,
                                    const QString& format = "yyyy-MM-dd hh:mm:ss");

/// Puts a recording's times into words and reads them back: as clock times where its start is
/// known, and otherwise as the time from the start.
class Clock {
public:
    Clock() = default;
    explicit Clock(const RecordingInfo& info) : start_(start_time(info)) {}
    explicit Clock(QDateTime start) : start_(std::move(start)) {}

    [[nodiscard]] bool dated() const { return start_.isValid(); }
    [[nodiscard]] const QDateTime& start() const { return start_; }

    /// Within the hour that a change of daylight saving repeats, a time of day names its zone.
    [[nodiscard]] QString text(double time_s, const QString& format = "d MMM hh:mm:ss") const;
    /// "3 Mar 14:05:00 to 15:05:00"; the end has its date only on another day.
    [[nodiscard]] QString span_text(double from_s, double to_s,
                                    const QString& time_format = "hh:mm:ss") const;
    /// Reads what text() writes, "14:05", "3 Mar 14:05", "2026-03-03 14:05", and "+1:30:00" from
    /// the start. Of several such times it takes the nearest to `near_s`. Throws Error.
    [[nodiscard]] double parse(const QString& text, double near_s) const;
    /// The times in a span at which the clock shows `phase_s` and a multiple of `step_s`.
    [[nodiscard]] std::vector<double> round_times(double from_s, double to_s, double step_s,
                                                  double phase_s = 0) const;

private:
    [[nodiscard]] QDateTime at(double time_s) const;
    [[nodiscard]] int offset_s(double time_s) const { return at(time_s).offsetFromUtc(); }
    /// What the clock shows at 0 s, in seconds since 1970, if it is this far ahead of UTC.
    [[nodiscard]] double shown_at_start_s(int ahead_s) const;

    QDateTime start_;
};

/// The `near_s` closest to `time_s` for which a time of day that a recording holds is found in it.
[[nodiscard]] double near_within(double time_s, double end_s);

}  // namespace monro::ui
