#include "ui/common/event_text.h"

#include "core/alarms/alarm_rules.h"
#include "core/signal/fit_event.h"
#include "core/signal/formula_key.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/stay_settings.h"
#include "dsp/pulse/peak_correction.h"
#include "ui/common/qt_text.h"

#include <QMap>
#include <QRegularExpression>

#include <algorithm>
#include <cmath>

namespace monro::ui {
namespace {

QString words_of_key(const QString& key) {
    return QString(key).replace('_', ' ').replace('.', ' ');
}

/// "High ICP limit 6 mmHg".
QString alarm_change_text(const QString& key, const QString& field, const QString& value) {
    const AlarmRule* const rule = factory_rule(key.toStdString());
    const QString name = rule != nullptr ? to_qt(rule->label) : words_of_key(key);
    if (const auto on = parse_alarm_switch(value.toStdString()); on && field == "enabled") {
        return name + (*on ? " on" : " off");
    }
    const bool level = rule != nullptr && (field == "limit" || field == "hysteresis");
    const QString unit = field == "delay" ? "s" : level ? to_qt(rule->unit) : "";
    return QString("%1 %2 %3 %4").arg(name, field, value, unit).trimmed();
}

QString setting_event_text(const Event& event) {
    const auto [key, value] = dsp::assignment_in(event);
    const auto& specs = dsp::setting_specs();
    const auto spec = std::ranges::find(specs, key, &dsp::SettingSpec::key);
    return spec == specs.end() ? words_of_key(to_qt(key)) + " set to " + to_qt(value)
                               : to_qt(spec->label + " set to " +
                                       (value.empty() ? "none" : value + " " + spec->unit));
}

QString stay_event_text(const Event& event) {
    static const QMap<QString, QString> labels{{"age_group", "Age group"},
                                               {"icp_source", "Source of ICP"},
                                               {"abp_source", "Source of ABP"},
                                               {"joined", "Joined to this stay"}};
    const auto [key, value] = dsp::assignment_in(event);
    if (is_formula_key(key)) {
        return to_qt("Formula " + key.substr(kFormulaPrefix.size()) +
                     (value.empty() ? " removed" : " = " + value));
    }
    const QString label = labels.value(to_qt(key), words_of_key(to_qt(key)));
    return value.empty()
               ? label
               : label + ": " + (key == "age_group" ? words_of_key(to_qt(value)) : to_qt(value));
}

QString peak_marks_text(const dsp::PeakMarks& marks) {
    QStringList parts;
    for (int peak = 1; const double latency_ms : marks.latency_ms) {
        if (!std::isnan(latency_ms)) {
            parts << QString("P%1 %2 ms").arg(peak).arg(latency_ms, 0, 'f', 0);
        }
        ++peak;
    }
    if (!std::isnan(marks.p2p1)) {
        parts << "P2/P1 " + number_text(marks.p2p1, 2);
    }
    return parts.isEmpty() ? "no marks" : parts.join(", ");
}

}  // namespace

QString alarm_changes_text(const QString& text) {
    static const QRegularExpression change(
        R"((?:alarm setting )?\b(\w+)\.(limit|hysteresis|delay|priority|enabled)=([\w.+-]*\w)([,; ]+(?=\w+\.\w+=))?)");
    QString words;
    qsizetype done = 0;
    for (auto matches = change.globalMatch(text); matches.hasNext();) {
        const QRegularExpressionMatch found = matches.next();
        words += text.mid(done, found.capturedStart() - done) +
                 alarm_change_text(found.captured(1), found.captured(2), found.captured(3)) +
                 (found.captured(4).isEmpty() ? "" : ", ");
        done = found.capturedEnd();
    }
    return words + text.mid(done);
}

QString event_text(const Event& event, const RecordingInfo& info) {
    if (event.kind == event_kind::kSetting && !event.text.empty()) {
        return setting_event_text(event).simplified();
    }
    if (const auto peaks = dsp::PeakCorrection::from(event)) {
        return (peaks->corrected.shared ? "peaks of like pulses corrected: "
                                        : "peaks corrected: ") +
               peak_marks_text(peaks->corrected) +
               " (automatic: " + peak_marks_text(peaks->automatic) + ")";
    }
    if (event.kind == event_kind::kStay && !event.text.empty()) {
        return stay_event_text(event).simplified();
    }
    if (event.kind == event_kind::kAlarm && event.text.starts_with(kAlarmsSetPrefix)) {
        return "alarm " + alarm_changes_text(to_qt(event.text)).simplified();
    }
    if (event.kind == event_kind::kInfusionFit) {
        return std::isnan(event.value)
                   ? QString("infusion fit: Rout not determined")
                   : "infusion fit: Rout " + number_text(event.value, 1) + " mmHg min/mL";
    }
    if (event.kind == event_kind::kLink) {
        // These two are codes that a continued recording reads back.
        static const QRegularExpression patient(R"(patient_fingerprint=\w+)");
        static const QRegularExpression channels("channels=[^;]*");
        Event worded = event;
        worded.text = to_qt(event.text)
                          .replace(patient, "patient identifier received")
                          .replace(channels, "channels assigned")
                          .toStdString();
        if (worded.text != event.text) {
            return event_text(worded, info);
        }
    }
    // The channel may not be known to be a drain's.
    std::string text =
        event.kind == event_kind::kDrainIsolated ? "transducer isolated" : event.kind;
    std::ranges::replace(text, '_', ' ');
    if (event.channel && *event.channel < info.channels.size()) {
        text += " in " + info.channels[*event.channel].name;
    }
    if (!event.text.empty() && event.kind != event_kind::kEvdProfile) {
        text += ": " + event.text;
    }
    // A drug's text holds its dose, and an alarm's its priority.
    const bool bare = std::isnan(event.value) || event.kind == event_kind::kDrug ||
                      event.kind == event_kind::kAlarm;
    return to_qt(text).simplified() + (bare ? "" : QString(" (%1)").arg(event.value, 0, 'g', 4));
}

}  // namespace monro::ui
