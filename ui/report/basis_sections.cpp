#include "core/signal/formula_key.h"
#include "core/signal/text.h"
#include "dsp/evd/drain_state_stage.h"
#include "dsp/pipeline/catalogue.h"
#include "ui/common/event_text.h"
#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/report/sections.h"
#include "ui/report/setting_text.h"

#include <algorithm>

namespace monro::ui {
namespace {

constexpr std::size_t kMostEventsPrinted = 200;

QString artefacts_text(const ReportContent& content, ChannelId channel) {
    QStringList parts;
    for (const auto& [reason, total_s] : content.quality[channel].artefact_s) {
        parts.append(to_qt(reason + " " + format_duration(total_s)));
    }
    const RoleSpec& role = role_spec(content.info.channels[channel].role);
    const QString none = role.faults != FaultRules::None ? "none found"
                         : std::isfinite(role.most)      ? "none out of range"
                                                         : "not examined";
    return parts.isEmpty() ? none : parts.join(", ");
}

/// What has been kept from the reader, in a sentence or none.
QString left_out_text(const ReportContent& content) {
    QStringList parts;
    for (const auto& [kind, count] : content.events_left_out) {
        parts.append(
            QString("%1 %2%3%4")
                .arg(count)
                .arg(to_qt(kind),
                     kind == event_kind::kAlarm || kind == event_kind::kLink ? " message" : "",
                     count == 1 ? "" : "s"));
    }
    if (!content.options.include_identity &&
        std::ranges::count(content.events, event_kind::kDrug, &Event::kind) > 0) {
        parts.append("the names of drugs");
    }
    return parts.isEmpty()
               ? QString()
               : "Left out, as typed text may identify the patient: " + parts.join(", ") + ".";
}

}  // namespace

void write_quality(Pages& pages, const ReportContent& content) {
    pages.heading("Data quality");
    std::vector<QStringList> rows;
    for (ChannelId id = 0; id < content.info.channels.size(); ++id) {
        const ChannelInfo& channel = content.info.channels[id];
        const ChannelQuality& quality = content.quality[id];
        const bool regular = channel.rate_hz > 0;
        rows.push_back({to_qt(channel.name),
                        channel.role == Role::None ? "none" : to_qt(role_label(channel.role)),
                        regular ? QString::number(channel.rate_hz) : "irregular",
                        regular ? span_share_text(content, quality.recorded_s) : QString(),
                        quality.beats > 0
                            ? QString("%1 of %2").arg(quality.valid_beats).arg(quality.beats)
                            : "",
                        artefacts_text(content, id)});
    }
    pages.table({{"Channel", 2, Qt::AlignLeft},
                 {"Role", 1.7, Qt::AlignLeft},
                 {"Rate (Hz)"},
                 {"Recorded"},
                 {"Valid beats", 1.8},
                 {"Artefacts", 3.6}},
                rows);
    rows.clear();
    for (const char* name : reported_trends(content)) {
        if (const QString reasons = notes_text(content, name, true); !reasons.isEmpty()) {
            rows.push_back({trend_title(content, name), reasons});
        }
    }
    pages.table({{"Trend", 1, Qt::AlignLeft},
                 {"Why it was withheld, and for how much of the time", 4, Qt::AlignLeft}},
                rows);
    for (const std::string& warning : content.warnings) {
        pages.paragraph("From reading the file: " + plain_message(to_qt(warning)), Ink::Caution);
    }
}

void write_alarms(Pages& pages, const ReportContent& content) {
    if (content.alarms.empty()) {
        return;
    }
    pages.heading("Alarms", 60);
    std::vector<QStringList> rows;
    int unended = 0;
    for (const AlarmTally& alarm : content.alarms) {
        const auto length = [&](double seconds) {
            return alarm.unended == alarm.episodes ? QString("unknown")
                                                   : to_qt(format_duration(std::round(seconds))) +
                                                         (alarm.unended > 0 ? "*" : "");
        };
        rows.push_back({to_qt(alarm.label), alarm.technical ? "technical" : "physiological",
                        to_qt(alarm.priority), report_clock(content).text(alarm.first_s),
                        QString::number(alarm.episodes), length(alarm.total_s),
                        length(alarm.longest_s)});
        unended += alarm.unended;
    }
    pages.table({{"As raised while recording", 2.8, Qt::AlignLeft},
                 {"Kind", 1.4, Qt::AlignLeft},
                 {"Highest priority", 1.5, Qt::AlignLeft},
                 {"First", 1.8, Qt::AlignLeft},
                 {"Times", 0.8},
                 {"In all", 1.3},
                 {"Longest", 1.3}},
                rows);
    pages.paragraph(QString("Acknowledgements: %1. Audio pauses: %2.")
                        .arg(content.acknowledgements)
                        .arg(content.audio_pauses));
    if (unended > 0) {
        pages.paragraph(
            QString("* The end of %1 was not recorded, and adds no time.")
                .arg(unended == 1 ? QString("one alarm") : QString("%1 alarms").arg(unended)),
            Ink::Caution);
    }
}

void write_events(Pages& pages, const ReportContent& content) {
    std::multimap<double, const Event*> in_order;
    for (const auto* list : {&content.events, &content.findings}) {
        for (const Event& event : *list) {
            // The section on the drain lists its closings.
            const bool listed = dsp::is_clamp(event) ||
                                (!content.clamps.empty() && (event.kind == dsp::kDrainFoundOpen ||
                                                             event.kind == dsp::kDrainFoundClosed));
            if (event.kind != event_kind::kArtefact && !listed) {
                in_order.emplace(event.time_s, &event);
            }
        }
    }
    const QString left_out = left_out_text(content);
    if (in_order.empty() && left_out.isEmpty()) {
        return;
    }
    pages.heading("Events", 60);
    std::vector<QStringList> rows;
    const Clock clock = report_clock(content);
    for (const auto& [time_s, event] : in_order) {
        if (rows.size() < kMostEventsPrinted) {
            rows.push_back({clock.text(time_s),
                            event->duration_s > 0 ? to_qt(format_duration(event->duration_s)) : "",
                            event_text(*event, content.info)});
        }
    }
    pages.table(
        {{"Time", 1.8, Qt::AlignLeft}, {"Lasted", 1, Qt::AlignLeft}, {"Event", 6, Qt::AlignLeft}},
        rows);
    if (in_order.size() > rows.size()) {
        pages.paragraph(
            QString("%1 later events are not listed.").arg(in_order.size() - rows.size()));
    }
    if (!left_out.isEmpty()) {
        pages.paragraph(left_out, Ink::Muted);
    }
}

void write_settings(Pages& pages, const ReportContent& content) {
    pages.heading("Settings used");
    for (const std::string& name : formula_names(content.settings)) {
        pages.paragraph(to_qt("Formula: " + name + " = " + content.settings.at(formula_key(name))));
    }
    if (!content.setting_changes.empty()) {
        pages.paragraph(
            "These changes during the recording replaced the values in the table below them.");
    }
    std::vector<QStringList> changes;
    changes.reserve(content.setting_changes.size());
    for (const Event& change : content.setting_changes) {
        changes.push_back(
            {report_clock(content).text(change.time_s), event_text(change, content.info)});
    }
    pages.table({{"From", 1.8, Qt::AlignLeft}, {"Change", 7, Qt::AlignLeft}}, changes);
    std::vector<QStringList> rows;
    for (const dsp::SettingSpec& spec : dsp::setting_specs()) {
        const std::string& value = content.settings.at(spec.key);
        const bool changed = !setting_changes({}, {{spec.key, value}}).empty();
        rows.push_back({setting_label(spec.key), to_qt(spec.key), setting_text(spec.key, value),
                        changed ? setting_text(spec.key, spec.default_value) : QString()});
    }
    pages.table({{"Setting", 3, Qt::AlignLeft},
                 {"Key", 2.6, Qt::AlignLeft},
                 {"Value", 1.6},
                 {"Default, if changed", 1.5}},
                rows);
}

}  // namespace monro::ui
