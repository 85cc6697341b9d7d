#include "ui/plot/time_text.h"

#include "core/signal/error.h"
#include "core/signal/text.h"
#include "core/store/local_time.h"

#include <QLocale>
#include <QRegularExpression>
#include <QStringList>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace monro::ui {
namespace {

constexpr double kSecondsPerDay = 86400;

/// A clock time as it was typed.
struct TypedTime {
    /// The days that it may mean.
    std::vector<QDate> dates;
    double of_day_s = 0;
    QString zone;
};

[[noreturn]] void refuse_time(const QString& text, const QString& cause) {
    throw Error(("'" + text + "' " + cause).toStdString());
}

int month_named(const QString& name) {
    for (int month = 1; month <= 12; ++month) {
        if (QLocale::c().monthName(month).startsWith(name, Qt::CaseInsensitive)) {
            return month;
        }
    }
    return 0;
}

TypedTime read_typed_time(const QString& text, QDate near) {
    static const QRegularExpression form(
        R"(^(?:(?:(?<y>\d{4})-(?<m>\d\d?)-(?<d>\d\d?))"
        R"(|(?<day>\d\d?) (?<month>[A-Za-z]{3,9})(?: (?<year>\d{4}))?)[ T])?)"
        R"((?<h>\d\d?):(?<min>\d\d)(?::(?<s>\d\d(?:[.,]\d+)?))?(?: (?<zone>\S+))?$)");
    const QRegularExpressionMatch found = form.match(text);
    if (!found.hasMatch()) {
        refuse_time(
            text, "is not a time; write it as 14:05 or 3 Mar 14:05, or as +1:30:00 from the start");
    }
    const auto whole = [&](const char* part) { return found.captured(part).toInt(); };
    const double seconds = found.captured("s").replace(',', '.').toDouble();
    if (whole("h") > 23 || whole("min") > 59 || seconds >= 60) {
        refuse_time(text, "is no time of day; for the time from the start, put + before it");
    }
    TypedTime typed{.of_day_s = 3600 * whole("h") + 60 * whole("min") + seconds,
                    .zone = found.captured("zone")};
    for (const int step : {-1, 0, 1}) {
        if (!found.captured("y").isEmpty()) {
            typed.dates.emplace_back(whole("y"), whole("m"), whole("d"));
        } else if (!found.captured("day").isEmpty()) {
            typed.dates.emplace_back(
                found.captured("year").isEmpty() ? near.year() + step : whole("year"),
                month_named(found.captured("month")), whole("day"));
        } else {
            typed.dates.push_back(near.addDays(step));
        }
    }
    std::erase_if(typed.dates, [](QDate date) { return !date.isValid(); });
    if (typed.dates.empty()) {
        refuse_time(text, "has a date that does not exist");
    }
    return typed;
}

}  // namespace

QString elapsed_text(double time_s, int decimals) {
    const double scale = std::pow(10.0, decimals);
    const double rounded_s = std::round(std::fmax(time_s, 0.0) * scale) / scale;
    return QString("%1:%2:%3")
        .arg(std::floor(rounded_s / 3600), 0, 'f', 0)
        .arg(std::fmod(std::floor(rounded_s / 60), 60), 2, 'f', 0, '0')
        .arg(std::fmod(rounded_s, 60), decimals > 0 ? decimals + 3 : 2, 'f', decimals, '0');
}

std::optional<double> parse_elapsed(const QString& text) {
    const QStringList parts = QString(text).replace(',', '.').split(':');
    double time_s = 0;
    double unit_s = parts.size() == 1 ? 1 : 3600;
    for (const QString& part : parts) {
        const std::optional<double> count = parse_number(part.toStdString());
        if (!count || *count < 0 || unit_s < 1) {
            return std::nullopt;
        }
        time_s += *count * unit_s;
        unit_s /= 60;
    }
    return time_s;
}

QDateTime start_time(const RecordingInfo& info) {
    if (!info.start_unix_us) {
        return {};
    }
    const QDateTime start = QDateTime::fromMSecsSinceEpoch(*info.start_unix_us / 1000);
    return store::keeps_local_time(info) ? start : start.toUTC();
}

QString calendar_text(const QDateTime& start, double time_s, const QString& format) {
    return QLocale::c().toString(start.addMSecs(std::llround(1000 * time_s)), format);
}

QDateTime Clock::at(double time_s) const {
    return start_.addMSecs(std::llround(1000 * time_s));
}

double Clock::shown_at_start_s(int ahead_s) const {
    return static_cast<double>(start_.toMSecsSinceEpoch()) / 1000 + ahead_s;
}

QString Clock::text(double time_s, const QString& format) const {
    if (!dated()) {
        return elapsed_text(time_s);
    }
    const QDateTime time = at(time_s);
    const int own_s = time.offsetFromUtc();
    const auto repeats = [&](double away_s) {
        const int other_s = offset_s(time_s + away_s);
        return other_s != own_s && offset_s(time_s + own_s - other_s) == other_s;
    };
    const bool twice =
        format.contains('h', Qt::CaseInsensitive) && (repeats(-7200) || repeats(7200));
    return QLocale::c().toString(time, format) +
           (twice ? " " + time.timeZoneAbbreviation() : QString());
}

QString Clock::span_text(double from_s, double to_s, const QString& time_format) const {
    const bool one_day = dated() && at(from_s).date() == at(to_s).date();
    return text(from_s, "d MMM " + time_format) + " to " +
           text(to_s, (one_day ? "" : "d MMM ") + time_format);
}

double Clock::parse(const QString& text, double near_s) const {
    const QString words = text.simplified();
    if (!dated() || words.startsWith('+')) {
        const std::optional<double> time_s =
            parse_elapsed(words.mid(words.startsWith('+') ? 1 : 0));
        if (!time_s) {
            refuse_time(words, QString("is not a time; write it as h:min:s, such as %1")
                                   .arg(dated() ? "+1:30:00" : "1:30:00"));
        }
        return *time_s;
    }
    const TypedTime typed = read_typed_time(words, at(near_s).date());
    // By distance: a time, or none where the clock jumps over it.
    std::map<double, std::optional<double>> meant;
    for (const QDate date : typed.dates) {
        const double shown_s =
            kSecondsPerDay * static_cast<double>(QDate(1970, 1, 1).daysTo(date)) + typed.of_day_s;
        const double roughly_s = shown_s - shown_at_start_s(offset_s(near_s));
        bool exists = false;
        for (const double away_s : {-kSecondsPerDay, kSecondsPerDay}) {
            const int ahead_s = offset_s(roughly_s + away_s);
            const double time_s = std::round(1000 * (shown_s - shown_at_start_s(ahead_s))) / 1000;
            if (offset_s(time_s) != ahead_s) {
                continue;
            }
            exists = true;
            if (typed.zone.isEmpty() ||
                typed.zone.compare(at(time_s).timeZoneAbbreviation(), Qt::CaseInsensitive) == 0) {
                meant.emplace(std::abs(time_s - near_s), time_s);
            }
        }
        if (!exists) {
            meant.emplace(std::abs(roughly_s - near_s), std::nullopt);
        }
    }
    if (meant.empty()) {
        refuse_time(words, "ends in '" + typed.zone + "', which is not the time zone then");
    }
    const std::optional<double> nearest = meant.begin()->second;
    if (!nearest) {
        refuse_time(words, "does not exist: the clocks skip it for daylight saving");
    }
    return *nearest;
}

std::vector<double> Clock::round_times(double from_s, double to_s, double step_s,
                                       double phase_s) const {
    const std::set<int> offsets_s =
        dated() ? std::set{offset_s(from_s), offset_s((from_s + to_s) / 2), offset_s(to_s)}
                : std::set{0};
    // Steps that do not divide a day count from the first one.
    const double first_day_s =
        dated() ? 86400 * std::floor(shown_at_start_s(offset_s(0)) / 86400) : 0;
    std::set<double> found;
    for (const int ahead_s : offsets_s) {
        const double zero_s = (dated() ? shown_at_start_s(ahead_s) : 0) - first_day_s - phase_s;
        for (double count = std::ceil((from_s + zero_s) / step_s); count * step_s - zero_s <= to_s;
             ++count) {
            if (const double time_s = count * step_s - zero_s;
                offsets_s.size() == 1 || offset_s(time_s) == ahead_s) {
                found.insert(time_s);
            }
        }
    }
    // A repeated hour can bring one round time twice within a step.
    std::vector<double> times_s;
    for (const double time_s : found) {
        if (times_s.empty() || time_s - times_s.back() > 0.6 * step_s) {
            times_s.push_back(time_s);
        }
    }
    return times_s;
}

double near_within(double time_s, double end_s) {
    const double margin_s = std::clamp(end_s, 0.0, kSecondsPerDay) / 2;
    return std::max(margin_s, std::min(time_s, end_s - margin_s));
}

}  // namespace monro::ui
