#include "ui/report/report.h"

#include "core/signal/formula_key.h"
#include "core/signal/resources.h"
#include "core/signal/text.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/plan.h"
#include "ui/common/qt_text.h"
#include "ui/plot/time_text.h"
#include "ui/report/sections.h"
#include "ui/report/setting_text.h"

#include <QBuffer>
#include <QCoreApplication>
#include <QPdfWriter>

#include <algorithm>

namespace monro::ui {
namespace {

QString origin_text(const RecordingInfo& info) {
    switch (info.origin) {
        case Origin::Simulated:
            return "Simulated data";
        case Origin::Replayed:
            return "Replayed data";
        case Origin::Live:
            return "Recorded by Monro";
        default:
            return "Read from a file";
    }
}

QString correction_text(const ReportContent& content) {
    QString text =
        setting_text(dsp::kEvdProfileSetting, content.settings.at(dsp::kEvdProfileSetting));
    for (const Event& change : content.profile_changes) {
        text += "; from " + report_clock(content).text(change.time_s) + ", " +
                setting_text(dsp::kEvdProfileSetting, change.text);
    }
    return text;
}

void write_head(Pages& pages, const ReportContent& content) {
    const RecordingInfo& info = content.info;
    const ReportOptions& options = content.options;
    pages.title(info.primary(Role::Icp) ? "Intracranial pressure report" : "Monitoring report");
    std::vector<QStringList> rows;
    if (options.include_identity) {
        rows.push_back({"Recording", to_qt(info.title)});
    }
    for (const auto& [field, value] : info.identity) {
        rows.push_back({to_qt(field), to_qt(value)});
    }
    rows.push_back(
        {"Source",
         origin_text(info) + (options.include_identity ? "" : "; identifying fields left out")});
    const Clock clock = report_clock(content);
    rows.push_back(
        {"Start of the recording", clock.dated() ? clock.text(0, "yyyy-MM-dd hh:mm:ss") +
                                                       (options.shift_days != 0 ? " (shifted)" : "")
                                                 : "Undated"});
    rows.push_back({"Period reported", clock.span_text(options.from_s, options.to_s) +
                                           (clock.dated() ? " (" : " from the start (") +
                                           to_qt(format_duration(options.to_s - options.from_s)) +
                                           ")"});
    if (info.primary(Role::Icp)) {
        rows.push_back({"Drain profile", correction_text(content)});
    }
    pages.table({{{}, 1, Qt::AlignLeft}, {{}, 3.5, Qt::AlignLeft}}, rows);
    for (const std::string& failure : content.failures) {
        pages.paragraph(to_qt(failure) + ". What rests on that is incomplete.", Ink::Caution);
    }
}

QString times_text(const ReportContent& content) {
    if (!report_clock(content).dated()) {
        return "Times are h:min:s from the start of the recording";
    }
    return content.options.shift_days != 0 ? "Clock times, with shifted dates" : "Clock times";
}

}  // namespace

void let_window_draw() {
    QCoreApplication::processEvents(QEventLoop::ExcludeUserInputEvents);
}

Clock report_clock(const ReportContent& content) {
    const QDateTime start = start_time(content.info);
    return Clock(content.options.shift_days != 0 ? start.toUTC() : start);
}

bool applies(const ReportContent& content, std::string_view trend) {
    const store::TrendColumn& column = content.trend(trend);
    return std::ranges::any_of(column.values(), [](double value) { return !std::isnan(value); }) ||
           std::ranges::any_of(column.noted(0, content.options.to_s), [](const auto& period) {
               return !Status::parse(period.note).is_permanent();
           });
}

std::vector<const char*> reported_trends(const ReportContent& content) {
    std::vector<const char*> names{"icp",  "abp",    "cpp",  "hr",     "amp", "prx",      "rap",
                                   "p2p1", "cppopt", "cbfv", "cbfv_2", "mxa", "cabv_maud"};
    std::erase_if(names, [&](const char* name) {
        const store::TrendColumn& trend = content.trend(name);
        return trend.values().empty() ||
               (trend.at(0).status.has(Cause::Absent) && !applies(content, name));
    });
    if (applies(content, "wicp")) {
        names.push_back("wicp");
    }
    for (const std::size_t column : dsp::further_levels(content.layout)) {
        names.push_back(content.layout.trends[column].name.c_str());
    }
    for (const Quantity& trend : content.layout.trends) {
        const std::string_view index = without_number(trend.name);
        if (content.settings.contains(formula_key(trend.name)) ||
            ((index == "cox" || index == "orx" || index == "mapopt") &&
             applies(content, trend.name))) {
            names.push_back(trend.name.c_str());
        }
    }
    return names;
}

std::vector<const char*> summarised_trends(const ReportContent& content) {
    std::vector<const char*> names = reported_trends(content);
    std::erase_if(names, [&](const char* name) { return !applies(content, name); });
    return names;
}

Quantity trend_quantity(const ReportContent& content, std::string_view name) {
    return content.layout.trends.at(content.layout.find_trend(name).value());
}

QString trend_title(const ReportContent& content, std::string_view name) {
    const Quantity trend = trend_quantity(content, name);
    return to_qt(trend.label + (trend.unit.empty() ? "" : " (" + trend.unit + ")"));
}

QString span_share_text(const ReportContent& content, double seconds) {
    const double percent = 100 * seconds / (content.options.to_s - content.options.from_s);
    if (percent > 0 && percent < 0.5) {
        return "<1%";
    }
    return percent >= 99.5 && percent < 99.999 ? ">99%"
                                               : number_text(std::min(percent, 100.0), 0) + "%";
}

QString notes_text(const ReportContent& content, std::string_view trend, bool withheld) {
    std::map<std::string, double> seconds;
    for (const store::NotedPeriod& period :
         content.trend(trend).noted(content.options.from_s, content.options.to_s)) {
        if (period.withheld == withheld) {
            seconds[period.note] += period.to_s - period.from_s;
        }
    }
    std::multimap<double, std::string, std::greater<>> commonest;
    for (const auto& [note, total_s] : seconds) {
        commonest.emplace(total_s, note);
    }
    QStringList parts;
    for (const auto& [total_s, note] : commonest) {
        if (parts.size() < 4) {
            parts.append(to_qt(note) + " (" + span_share_text(content, total_s) + ")");
        }
    }
    return withheld && content.trend(trend).values().empty() ? "too short to analyse"
                                                             : parts.join(", ");
}

std::string draw_report(const ReportContent& content) {
    QBuffer pdf;
    pdf.open(QIODevice::WriteOnly);
    QPdfWriter writer(&pdf);
    Pages pages(writer, "Monro " + to_qt(version()) + "  ·  " + origin_text(content.info) +
                            "  ·  " + times_text(content));
    for (const auto write :
         {write_head, write_summary, write_trends, write_dose, write_oxygen_dose, write_drain,
          write_cppopt, write_mapopt, write_pulse_shape, write_infusion_tests, write_quality,
          write_alarms, write_events, write_settings}) {
        write(pages, content);
        let_window_draw();
    }
    pages.finish();
    return pdf.data().toStdString();
}

}  // namespace monro::ui
