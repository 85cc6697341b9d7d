#pragma once

#include "core/signal/recording_info.h"

#include <QDateTime>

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

}  // namespace monro::ui
