#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "app/review/gather_report.h"
#include "core/formats/common/calendar.h"
#include "core/recording/read_ahead.h"
#include "core/signal/text.h"
#include "ui/report/report.h"

#include <QApplication>
#include <QLoggingCategory>
#include <QTime>

#include <array>

namespace monro::cli {
namespace {

struct ReportArguments {
    InputArguments input;
    AnalysisArguments analysis;
    std::string output;
    std::string every;
    std::string starting;
    ReportOptions options;
};

std::string draw_without_display(const ReportContent& content) {
    qputenv("QT_QPA_PLATFORM", "offscreen");
    // A desktop's theme or style would open a display of its own.
    for (const char* variable : {"QT_QPA_PLATFORMTHEME", "QT_STYLE_OVERRIDE", "QT_SCALE_FACTOR"}) {
        qunsetenv(variable);
    }
    // Such as that there is no folder for a desktop session.
    QLoggingCategory::setFilterRules("default.warning=false");
    QApplication::setDesktopSettingsAware(false);
    int count = 1;
    std::string name = "monro-cli";
    std::array<char*, 2> words{name.data(), nullptr};
    const QApplication application(count, words.data());
    return ui::draw_report(content);
}

ReportOptions with_periods(const ReportArguments& arguments) {
    ReportOptions options = arguments.options;
    if (!arguments.every.empty()) {
        options.period_s = parse_number(arguments.every)
                               .value_or(formats::parse_duration(arguments.every).value_or(0));
        if (!(options.period_s >= 60 && options.period_s <= 1e9)) {
            throw UsageError("--every " + arguments.every +
                             ": expected a time of at least 1 min, such as 30min or 8h");
        }
    }
    if (!arguments.starting.empty()) {
        const QTime time = QTime::fromString(QString::fromStdString(arguments.starting), "h:mm");
        if (!time.isValid()) {
            throw UsageError("--starting " + arguments.starting +
                             ": expected a time of day, such as 07:00");
        }
        if (options.omit_date) {
            throw UsageError("--starting needs the time of day, which --no-date leaves out");
        }
        options.period_start_s = time.msecsSinceStartOfDay() / 1000.0;
    }
    return options;
}

void report_file(const ReportArguments& arguments) {
    const std::string& file = arguments.input.file;
    if (arguments.options.to_s <= arguments.options.from_s) {
        throw UsageError("--to must be after --from");
    }
    if (arguments.output != "-" && !to_lower(arguments.output).ends_with(".pdf")) {
        throw UsageError(arguments.output + ": the report's name must end in .pdf");
    }
    const ReportOptions options = with_periods(arguments);
    const std::unique_ptr<Reader> reader = read_ahead(arguments.input.open());
    const Settings settings = arguments.analysis.settings_over_session(file);
    ByteOutput output(arguments.output, file);
    ReportContent content;
    try {
        content = app::gather_report(*reader, settings, options, console_progress("Analysing"));
    } catch (const Cancelled&) {
        throw;
    } catch (const Error& error) {
        const std::string cause = error.what();
        throw Error(cause.starts_with(file) ? cause : file + ": " + cause);
    }
    output.write(draw_without_display(content));
    output.commit();
    warn(reader->warnings());
    for (const std::string& failure : content.failures) {
        warn(failure);
    }
}

}  // namespace

void add_report_command(Command& root) {
    const auto arguments = std::make_shared<ReportArguments>();
    ReportOptions& options = arguments->options;
    Command command = root.subcommand(
        "report", "Write a PDF of trends, dose, CPPopt, pulse shape, data quality and settings");
    arguments->input.declare(command);
    command.option("OUT", arguments->output, "The PDF to write").required();
    command.option("--from", options.from_s, "Start of the period to report")
        .shown_as("SECONDS")
        .range(0, 1e9);
    command.option("--to", options.to_s, "Its end").shown_as("SECONDS").range(0, 1e9);
    command.option("--every", arguments->every, "The length of the dose's periods, such as 8h")
        .shown_as("TIME");
    command.option("--starting", arguments->starting, "A time of day at which one of them begins")
        .shown_as("hh:mm");
    command.flag("--identity", options.include_identity,
                 "Include the recording's name, identifying fields and the text of notes");
    command.option("--shift-days", options.shift_days, "Move the date by whole days")
        .shown_as("N")
        .range(-36500, 36500);
    command.flag("--no-date", options.omit_date, "Report the recording as undated");
    arguments->analysis.declare(command);
    command.footer(
        "A session is analysed afresh, with its newest analysis's settings unless they are changed "
        "here.\nExample: monro-cli report bed.monro bed.pdf --shift-days -400");
    command.action([arguments] { report_file(*arguments); });
}

}  // namespace monro::cli
