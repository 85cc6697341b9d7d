#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "app/monitor/live_recording.h"
#include "core/signal/text.h"

#include <fmt/core.h>

namespace monro::cli {
namespace {

struct RecordArguments {
    std::string source;
    std::string session;
    double duration_s = std::numeric_limits<double>::infinity();
    std::string speed = "1";
    ReadArguments reading;
    AnalysisArguments analysis;
};

void record_session(const RecordArguments& arguments) {
    const Progress progress = console_progress("Recording");
    app::LiveRecording recording({.source = arguments.source,
                                  .speed = parse_speed(arguments.speed),
                                  .reading = arguments.reading.options(),
                                  .settings = arguments.analysis.settings(),
                                  .session = arguments.session},
                                 arguments.duration_s);
    ui::MonitorStatus status = recording.status();
    while (status.running && status.storage_problem.empty() &&
           progress(status.now_s / arguments.duration_s)) {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        status = recording.status();
    }
    recording.stop();
    status = recording.status();
    warn(recording.warnings());
    for (const std::string& problem : {status.storage_problem, recording.failure()}) {
        if (!problem.empty()) {
            throw Error(problem);
        }
    }
    fmt::print(stderr, "Recorded {} in {}\n", format_duration(status.now_s), arguments.session);
}

}  // namespace

void add_record_command(Command& root) {
    const auto arguments = std::make_shared<RecordArguments>();
    Command command = root.subcommand("record", "Record and analyse a source into a new session");
    command.option("--source", arguments->source, "simulator[:SCENARIO] or replay:FILE")
        .shown_as("SOURCE")
        .required();
    command.option("--session", arguments->session, "The session to create")
        .shown_as("OUT.monro")
        .required();
    command
        .option("--duration", arguments->duration_s,
                "Seconds of signal; without it, until the source ends or Ctrl-C")
        .shown_as("SECONDS")
        .range(0.001, 1e9);
    command.option("--speed", arguments->speed, "Times real time, or max (default 1)")
        .shown_as("N|max");
    arguments->reading.declare(command);
    arguments->analysis.declare(command);
    command.footer(
        "Example: monro-cli record --source simulator --session hour.monro --duration 3600 --speed "
        "max");
    command.action([arguments] { record_session(*arguments); });
}

}  // namespace monro::cli
