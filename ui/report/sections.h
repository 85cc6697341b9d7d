#pragma once

#include "app/api/report_content.h"
#include "ui/plot/time_text.h"
#include "ui/report/pages.h"

#include <array>

// The parts of a report, in their order.
namespace monro::ui {

// What was found.
void write_summary(Pages& pages, const ReportContent& content);
void write_trends(Pages& pages, const ReportContent& content);
void write_dose(Pages& pages, const ReportContent& content);
void write_oxygen_dose(Pages& pages, const ReportContent& content);
void write_drain(Pages& pages, const ReportContent& content);
void write_cppopt(Pages& pages, const ReportContent& content);
void write_mapopt(Pages& pages, const ReportContent& content);
void write_pulse_shape(Pages& pages, const ReportContent& content);
void write_infusion_tests(Pages& pages, const ReportContent& content);

// What it rests on.
void write_quality(Pages& pages, const ReportContent& content);
void write_alarms(Pages& pages, const ReportContent& content);
void write_events(Pages& pages, const ReportContent& content);
void write_settings(Pages& pages, const ReportContent& content);

/// Gives the window a turn to draw, as a long report takes seconds.
void let_window_draw();
[[nodiscard]] Clock report_clock(const ReportContent& content);
/// The usual trends and the levels of further channels, but not those whose channel is absent.
[[nodiscard]] std::vector<const char*> reported_trends(const ReportContent& content);
/// Those of them that this recording can give.
[[nodiscard]] std::vector<const char*> summarised_trends(const ReportContent& content);
/// Whether the recording has the channels and rates that a trend of the report needs.
[[nodiscard]] bool applies(const ReportContent& content, std::string_view trend);
[[nodiscard]] Quantity trend_quantity(const ReportContent& content, std::string_view name);
/// "ICP (mmHg)".
[[nodiscard]] QString trend_title(const ReportContent& content, std::string_view name);
/// Of the report's span. A share that is not quite all or nothing never reads as 100% or 0%.
[[nodiscard]] QString span_share_text(const ReportContent& content, double seconds);
/// "collecting (12%), flush (3%)": the commonest reasons why a trend was withheld, or its caveats.
[[nodiscard]] QString notes_text(const ReportContent& content, std::string_view trend,
                                 bool withheld);

}  // namespace monro::ui
