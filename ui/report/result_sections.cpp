#include "core/signal/statistics.h"
#include "core/signal/text.h"
#include "dsp/evd/drain/clamp_reading.h"
#include "dsp/formula/vocabulary.h"
#include "dsp/indices/stage_specs.h"
#include "dsp/session/level_trends.h"
#include "dsp/session/span_dose.h"
#include "dsp/stage/context.h"
#include "ui/common/qt_text.h"
#include "ui/figures/clamp_marks.h"
#include "ui/figures/figure_plots.h"
#include "ui/plot/time_plot.h"
#include "ui/report/sections.h"
#include "ui/report/setting_text.h"

#include <qwt_scale_engine.h>

#include <algorithm>
#include <memory>
#include <set>

namespace monro::ui {
namespace {

int span_decimals(const ReportContent& content, const std::string& name) {
    const store::TrendSummary all =
        content.trend(name).summary(content.options.from_s, content.options.to_s);
    return dsp::formula::shown_decimals(name, trend_quantity(content, name).decimals,
                                        std::max(-all.min, all.max));
}

constexpr int kPrintedColumns = 700;
constexpr double kTrendHeight = 112;
constexpr double kFigureHeight = 200;

std::vector<dsp::DoseThreshold> thresholds_of(const ReportContent& content, Role role) {
    return dsp::dose_thresholds(role, content.settings, content.setting_changes,
                                content.options.from_s, content.options.to_s);
}

std::vector<double> span_values(const ReportContent& content, std::string_view name) {
    return content.sorted_values(name, content.options.from_s, content.options.to_s);
}

Figure figure_of(const ReportContent& content, const char* name) {
    const auto found = content.figures.find(name);
    return found != content.figures.end() ? found->second : Figure{.note = "none"};
}

/// Draws a trend over the span, or says why it has no value.
void add_trend(TimePlot& plot, const ReportContent& content, const char* name, Ink ink,
               const QString& title = {}) {
    const ReportOptions& span = content.options;
    const store::Outline outline =
        content.trend(name).outline(span.from_s, span.to_s, kPrintedColumns);
    plot.add_outline(title, ink, outline);
    if (title.isEmpty() && !outline.has_values()) {
        plot.set_message("Withheld: " + notes_text(content, name, true));
    }
}

std::unique_ptr<TimePlot> trend_plot(const ReportContent& content, const QString& caption,
                                     int width, bool lowest = true) {
    auto plot = std::make_unique<TimePlot>();
    plot->resize(width, plot->height());
    plot->set_caption(caption);
    plot->setAxisMaxMajor(QwtAxis::YLeft, 4);
    plot->set_start(report_clock(content).start());
    plot->set_span(content.options.from_s, content.options.to_s);
    plot->show_time_labels(lowest);
    return plot;
}

/// Draws the dose's thresholds, and fits a round scale to them and the pressure.
void add_thresholds(TimePlot& plot, const ReportContent& content, Role role) {
    const ReportOptions& span = content.options;
    const store::TrendSummary seen = content.trend(role_name(role)).summary(span.from_s, span.to_s);
    std::vector<double> times_s;
    std::vector<double> limits;
    for (const auto& [from_s, mmhg] : thresholds_of(content, role)) {
        if (!times_s.empty()) {
            times_s.back() = from_s;
        }
        times_s.insert(times_s.end(), {from_s, span.to_s});
        limits.insert(limits.end(), 2, mmhg);
    }
    plot.add_curve({}, Ink::Caution, Stroke::Dashed, times_s, limits);
    const auto [low, high] = std::ranges::minmax(limits);
    plot.setAxisScale(QwtAxis::YLeft,
                      10 * std::floor(std::fmin(seen.min, role == Role::Icp ? 0 : low - 10) / 10),
                      10 * std::ceil(std::fmax(seen.max, high + 8) / 10));
}

void write_trend(Pages& pages, const ReportContent& content, const char* name, bool lowest) {
    const auto plot = trend_plot(content, trend_title(content, name), kPrintedColumns, lowest);
    const std::optional<Role> role = dsp::role_of_trend(name);
    add_trend(*plot, content, name, role ? ink_of(*role) : Ink::Index);
    const std::string_view trend = name;
    if (role == Role::Icp || role == Role::Cpp) {
        add_open_periods(*plot, content.trend(name), content.options.from_s, content.options.to_s);
    }
    if (role == Role::Icp) {
        const std::vector<std::size_t> places = dsp::trend_places(content.info);
        std::vector<Event> clamps = dsp::clamps_among(content.findings);
        std::erase_if(clamps, [&](const Event& clamp) {
            return trend_name(Role::Icp, places.at(clamp.channel.value_or(0))) != trend;
        });
        add_clamp_marks(*plot, clamps, content.options.from_s, content.options.to_s);
    }
    if (trend == "icp" || trend == "cpp") {
        add_thresholds(*plot, content, trend == "icp" ? Role::Icp : Role::Cpp);
    } else if (trend == "prx" || trend == "rap" || trend == "mxa" ||
               without_number(trend) == "cox" || without_number(trend) == "orx") {
        plot->setAxisScale(QwtAxis::YLeft, -1, 1, 1);
    } else {
        // A change too small for the trend's decimals must not fill the plot.
        const double least = std::pow(10.0, -span_decimals(content, name));
        plot->axisScaleEngine(QwtAxis::YLeft)->setMargins(least, least);
    }
    pages.plots({plot.get()}, kTrendHeight + (lowest ? 18 : 0));
    let_window_draw();
}

QString plateau_text(const ReportContent& content) {
    double failed_s = 0;
    for (const store::NotedPeriod& period :
         content.trend("plateau").noted(content.options.from_s, content.options.to_s)) {
        failed_s += Status::parse(period.note).has(Cause::Failed) ? period.to_s - period.from_s : 0;
    }
    const auto waves = std::ranges::count(content.findings, event_kind::kPlateauWave, &Event::kind);
    return QString("Plateau waves found: %1.").arg(waves) +
           (failed_s > 0 ? " There may be more: the search for them failed for " +
                               to_qt(format_duration(failed_s)) + "."
                         : QString());
}

double dose_period_s(double span_s) {
    for (const double period_s : {900.0, 3600.0, 4 * 3600.0, 12 * 3600.0}) {
        if (span_s <= 6 * period_s) {
            return period_s;
        }
    }
    return 86400 * std::ceil(span_s / 86400 / 31);
}

struct DosePeriod {
    QString label;
    double from_s = 0;
    double to_s = 0;
};

/// The last is the whole span.
std::vector<DosePeriod> dose_periods(const ReportContent& content) {
    const double from_s = content.options.from_s;
    const double to_s = content.options.to_s;
    const Clock clock = report_clock(content);
    const bool chosen = content.options.period_s > 0;
    const double period_s = chosen ? content.options.period_s : dose_period_s(to_s - from_s);
    // A period of the user's choosing holds no time of another, so only a sliver is joined on.
    const double least_s = chosen ? kBlockSeconds / 2 : 60;
    std::vector<double> ends_s = clock.round_times(from_s + least_s, to_s - least_s, period_s,
                                                   content.options.period_start_s);
    std::vector<DosePeriod> periods;
    if (chosen ? !ends_s.empty() : to_s - from_s > period_s + 1) {
        ends_s.push_back(to_s);
        for (double start_s = from_s; const double end_s : ends_s) {
            periods.push_back({clock.span_text(start_s, end_s, "hh:mm"), start_s, end_s});
            start_s = end_s;
        }
    }
    periods.push_back({"Whole period", from_s, to_s});
    return periods;
}

QString below_lower_text(const ReportContent& content) {
    const std::vector<double> values = span_values(content, "cpp_below_lower");
    if (values.empty()) {
        return "The lower limit of reactivity was never known beside a CPP.";
    }
    const auto blocks = static_cast<double>(values.size());
    const auto below = static_cast<double>(std::ranges::count(values, 100));
    const QString caveats = notes_text(content, "cpp_below_lower", false);
    return QString(
               "CPP was under the lower limit of reactivity for %1, which is %2% of the %3 in "
               "which both were known.")
               .arg(to_qt(format_duration(kBlockSeconds * below)),
                    number_text(100 * below / blocks, 1),
                    to_qt(format_duration(kBlockSeconds * blocks))) +
           (caveats.isEmpty() ? "" : " Caveats: " + caveats + ".");
}

QString spread_text(const ReportContent& content, const char* name) {
    const std::vector<double> values = span_values(content, name);
    const Quantity quantity = trend_quantity(content, name);
    if (values.empty()) {
        return to_qt(quantity.label) +
               " was withheld throughout: " + notes_text(content, name, true) + ".";
    }
    const auto at = [&](double share) {
        return number_text(quantile_of_sorted(values, share), quantity.decimals);
    };
    const QString caveats = notes_text(content, name, false);
    return to_qt(quantity.label) + " had a median of " + at(0.5) +
           to_qt(quantity.unit.empty() ? "" : " " + quantity.unit) + " (quartiles " + at(0.25) +
           " to " + at(0.75) + ") and a value for " +
           span_share_text(content, kBlockSeconds * static_cast<double>(values.size())) +
           " of the time." + (caveats.isEmpty() ? "" : " Caveats: " + caveats + ".");
}

}  // namespace

void write_summary(Pages& pages, const ReportContent& content) {
    pages.heading("Summary");
    if (summarised_trends(content).empty()) {
        pages.paragraph(
            "The recording is too short, or its samples too sparse, to give any trend.");
    }
    std::vector<QStringList> rows;
    const auto add_row = [&](const std::string& name, const QString& title, int decimals) {
        const std::vector<double> values = span_values(content, name);
        QStringList cells{
            title,
            number_text(
                content.trend(name).summary(content.options.from_s, content.options.to_s).mean,
                decimals)};
        for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
            cells.append(number_text(quantile_of_sorted(values, share), decimals));
        }
        cells.append(span_share_text(content, kBlockSeconds * static_cast<double>(values.size())));
        cells.append(notes_text(content, name, values.empty()));
        rows.push_back(cells);
    };
    for (const std::string name : summarised_trends(content)) {
        const int decimals = std::max(span_decimals(content, name), 1);
        const QString title = trend_title(content, name);
        if (span_values(content, name + "/open").empty()) {
            add_row(name, title, decimals);
        } else {
            add_row(name + "/measured", title + ", closed", decimals);
            add_row(name + "/open", title + ", open", decimals);
        }
    }
    pages.table({{"Of the 10 s blocks", 2.3, Qt::AlignLeft},
                 {"Mean"},
                 {"Lowest"},
                 {"25%"},
                 {"Median"},
                 {"75%"},
                 {"Highest"},
                 {"Time covered", 1.5},
                 {"Caveat, or why withheld", 3.4}},
                rows);
}

void write_trends(Pages& pages, const ReportContent& content) {
    std::vector<const char*> names = summarised_trends(content);
    // These have sections of their own.
    std::erase_if(names, [](std::string_view name) {
        return name == "p2p1" || name == "cppopt" || name == "cabv_maud" ||
               without_number(name) == "mapopt";
    });
    if (names.empty()) {
        return;
    }
    pages.heading("Trends", kTrendHeight + 20);
    if (applies(content, "icp") || applies(content, "cpp")) {
        const bool drained = !content.clamps.empty() || !span_values(content, "icp/open").empty();
        pages.paragraph(
            QString("A dashed line is the threshold of the dose.") +
                (drained
                     ? " In grey spans the drain was open. Dots are its readings: green if settled."
                     : ""),
            Ink::Muted);
    }
    for (const char* name : names) {
        write_trend(pages, content, name, name == names.back());
    }
}

void write_dose(Pages& pages, const ReportContent& content) {
    const bool has_dose = applies(content, "icp") || applies(content, "cpp");
    pages.heading("Dose", has_dose ? 160 : 30);
    if (!has_dose) {
        pages.paragraph("No dose: " + notes_text(content, "icp", true) + ".");
        return;
    }
    const Clock clock = report_clock(content);
    const std::map<Role, std::vector<dsp::DoseThreshold>> thresholds{
        {Role::Icp, thresholds_of(content, Role::Icp)},
        {Role::Cpp, thresholds_of(content, Role::Cpp)}};
    pages.paragraph("The dose is the area of ICP above " +
                    thresholds_text(thresholds.at(Role::Icp), clock) + ", or of CPP below " +
                    thresholds_text(thresholds.at(Role::Cpp), clock) +
                    ". Time without a valid value" +
                    (span_values(content, "icp/open").empty() ? "" : ", or with an open drain,") +
                    " adds nothing to it.");
    std::vector<QStringList> rows;
    std::set<QString> caveats;
    const auto add = [&](const QString& label, double start_s, double end_s) {
        QStringList& cells = rows.emplace_back(QStringList{label});
        for (const auto& [role, held] : thresholds) {
            const dsp::SpanDose sum =
                dsp::span_dose(role, content.trend(role_name(role)), held, start_s, end_s);
            const bool qualified = sum.dose.has_value() && !sum.dose.status.empty();
            cells << number_text(sum.mean, 1) << number_text(sum.known_s / 60, 1)
                  << number_text(sum.beyond_s / 60, 1)
                  << number_text(sum.dose.value, 2) + (qualified ? "*" : "");
            if (qualified) {
                caveats.insert(to_qt(role_label(role)) + " dose: " + to_qt(sum.dose.note));
            }
        }
    };
    for (const auto& [label, start_s, end_s] : dose_periods(content)) {
        add(label, start_s, end_s);
    }
    pages.table({{"Period", 2.7, Qt::AlignLeft},
                 {"Mean ICP (mmHg)"},
                 {"ICP known (min)"},
                 {"ICP above (min)"},
                 {"ICP dose (mmHg h)"},
                 {"Mean CPP (mmHg)"},
                 {"CPP known (min)"},
                 {"CPP below (min)"},
                 {"CPP dose (mmHg h)"}},
                rows);
    for (const QString& caveat : caveats) {
        pages.paragraph("* " + caveat + ".", Ink::Caution);
    }
    if (const QString shared = notes_text(content, "icp/measured", false); !shared.isEmpty()) {
        pages.paragraph("Caveats on ICP, which its dose shares: " + shared + ".", Ink::Caution);
    }
    if (!span_values(content, "icp").empty()) {
        pages.paragraph(plateau_text(content));
    }
}

void write_oxygen_dose(Pages& pages, const ReportContent& content) {
    for (const std::string name : summarised_trends(content)) {
        const std::optional<Role> role = dsp::role_of_trend(name);
        if (role != Role::Pbto2 && role != Role::Rso2) {
            continue;
        }
        const Quantity level = trend_quantity(content, name);
        const QString label = to_qt(level.label);
        const QString unit = to_qt(level.unit);
        const std::string& setting = content.settings.at(
            role == Role::Pbto2 ? dsp::kPbto2TargetSetting : dsp::kRso2TargetSetting);
        const dsp::DoseThreshold threshold{0, parse_number(setting).value()};
        pages.heading(label + " dose", 120);
        pages.paragraph(
            QString("The dose is the area of %1 below %2 %3. Time without a valid value "
                    "adds nothing to it.")
                .arg(label, to_qt(setting), unit));
        std::vector<QStringList> rows;
        Reading whole;
        for (const auto& [period, from_s, to_s] : dose_periods(content)) {
            const dsp::SpanDose sum =
                dsp::span_dose(*role, content.trend(name), {&threshold, 1}, from_s, to_s);
            const bool qualified = sum.dose.has_value() && !sum.dose.status.empty();
            rows.push_back({period, number_text(sum.mean, 1), number_text(sum.known_s / 60, 1),
                            number_text(sum.beyond_s / 60, 1),
                            number_text(sum.dose.value, 2) + (qualified ? "*" : "")});
            whole = sum.dose;
        }
        pages.table({{"Period", 2, Qt::AlignLeft},
                     {"Mean (" + unit + ")"},
                     {"Known (min)"},
                     {"Below (min)"},
                     {"Dose (" + unit + " h)"}},
                    rows);
        if (whole.has_value() && !whole.status.empty()) {
            pages.paragraph("* " + label + " dose: " + to_qt(whole.note) + ".", Ink::Caution);
        }
    }
}

void write_drain(Pages& pages, const ReportContent& content) {
    constexpr std::size_t most_listed = 200;
    const dsp::SpanDose icp =
        dsp::span_dose(Role::Icp, content.trend("icp"), thresholds_of(content, Role::Icp),
                       content.options.from_s, content.options.to_s);
    if (icp.open_s == 0 && content.clamps.empty()) {
        return;
    }
    pages.heading("Drain");
    if (icp.open_s > 0) {
        pages.paragraph(
            QString("The drain was open for %1 (%2 of the time). It then read %3 mmHg on average, "
                    "with a dose of %4 mmHg h. That time is no part of the doses above, as an open "
                    "drain reads its chamber more than the patient.")
                .arg(to_qt(format_duration(icp.open_s)), span_share_text(content, icp.open_s),
                     number_text(icp.open_mean, 1), number_text(icp.open_dose, 2)));
    }
    std::vector<QStringList> rows;
    int settled = 0;
    for (const Figure& figure : content.clamps) {
        const dsp::ClampReading clamp = dsp::clamp_in(figure);
        settled += clamp.settled() ? 1 : 0;
        if (rows.size() < most_listed) {
            rows.push_back({report_clock(content).text(clamp.start_s),
                            to_qt(format_duration(std::round(clamp.end_s - clamp.start_s))),
                            number_text(clamp.icp.value, 1), to_qt(clamp.heading_text()),
                            clamp.icp.note.empty()
                                ? "settled"
                                : to_qt(clamp.icp.note).replace("settling", "not settled")});
        }
    }
    if (rows.empty()) {
        return;
    }
    pages.paragraph(
        QString("Of %1 closings, %2 settled. ICP climbs for minutes after each, so settled "
                "readings say more of the patient than the mean of the closed time does.")
            .arg(content.clamps.size())
            .arg(settled) +
        (rows.size() < content.clamps.size() ? QString(" The first %1 are listed.").arg(most_listed)
                                             : QString()));
    pages.table({{"Closed at", 1.6, Qt::AlignLeft},
                 {"For"},
                 {"ICP (mmHg)"},
                 {"Heading for (mmHg, 95%)", 1.7},
                 {"Reading", 1.4}},
                rows);
}

void write_cppopt(Pages& pages, const ReportContent& content) {
    const bool has_value = !span_values(content, "cppopt").empty();
    pages.heading("CPPopt", has_value ? kFigureHeight + 40 : 30);
    pages.paragraph(spread_text(content, "cppopt"));
    if (has_value || !span_values(content, "cpp_below_lower").empty()) {
        pages.paragraph(below_lower_text(content));
    }
    if (!has_value) {
        return;
    }
    const Figure figure = figure_of(content, "cppopt");
    const auto trend = trend_plot(content, "Pressure (mmHg)", kPrintedColumns / 2);
    add_trend(*trend, content, "cpp", Ink::Border, "CPP");
    add_trend(*trend, content, "cppopt", Ink::Cpp, "CPPopt");
    // Room for the legend.
    trend->axisScaleEngine(QwtAxis::YLeft)->setMargins(0, 15);
    Plot curve("CPP (mmHg); the last curve, at " + report_clock(content).text(figure.time_s),
               "PRx");
    show_cppopt(curve, figure);
    pages.plots({trend.get(), &curve}, kFigureHeight);
}

void write_mapopt(Pages& pages, const ReportContent& content) {
    for (const char* name : summarised_trends(content)) {
        if (without_number(name) != "mapopt") {
            continue;
        }
        const bool has_value = !span_values(content, name).empty();
        const QString label = to_qt(trend_quantity(content, name).label);
        pages.heading(label, has_value ? kFigureHeight : 30);
        pages.paragraph(spread_text(content, name));
        if (has_value) {
            const auto trend = trend_plot(content, "Pressure (mmHg)", kPrintedColumns);
            add_trend(*trend, content, "abp", Ink::Border, "ABP");
            add_trend(*trend, content, name, ink_of(Role::Abp), label);
            trend->axisScaleEngine(QwtAxis::YLeft)->setMargins(0, 15);
            pages.plots({trend.get()}, kFigureHeight - 40);
        }
    }
}

void write_pulse_shape(Pages& pages, const ReportContent& content) {
    const bool has_icp = applies(content, "p2p1");
    const bool has_cbfv = applies(content, "cabv_maud");
    pages.heading("Pulse shape", has_icp || has_cbfv ? kFigureHeight + 40 : 30);
    const auto write = [&](const char* name, const Figure& figure, Plot& pulse) {
        const bool typical = !span_values(content, name).empty();
        pages.paragraph(spread_text(content, name) +
                        (figure.curves.empty()
                             ? ""
                             : QString(" The pulse shown is %1, at %2.")
                                   .arg(typical ? "one nearest that median" : "the last",
                                        report_clock(content).text(figure.time_s))));
        const auto trend = trend_plot(content, trend_title(content, name), kPrintedColumns / 2);
        add_trend(*trend, content, name, Ink::Index);
        pages.plots({trend.get(), &pulse}, kFigureHeight - 20);
    };
    if (has_icp) {
        const Figure figure = figure_of(content, "mean_pulse");
        Plot pulse("Time from the foot (ms)", "ICP above the foot (mmHg)");
        show_mean_pulse(pulse, figure);
        write("p2p1", figure, pulse);
    }
    if (has_cbfv) {
        const Figure figure = figure_of(content, "cabv_pulse");
        Plot pulse("Share of the beat", "CaBV, scaled");
        show_cabv_pulse(pulse, figure);
        write("cabv_maud", figure, pulse);
    }
    if (!has_icp && !has_cbfv) {
        pages.paragraph("No pulse shape: the recording has no wave of ICP or CBFV.");
    }
}

}  // namespace monro::ui
