#include "ui/plot/time_text.h"

#include "core/signal/text.h"

#include <QLocale>
#include <QStringList>

#include <cmath>

namespace monro::ui {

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
    return info.origin == Origin::Live || info.origin == Origin::Simulated ? start : start.toUTC();
}

QString calendar_text(const QDateTime& start, double time_s, const QString& format) {
    return QLocale::c().toString(start.addMSecs(std::llround(1000 * time_s)), format);
}

}  // namespace monro::ui
