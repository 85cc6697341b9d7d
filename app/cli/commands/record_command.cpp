#include "acquisition/open_source.h"
#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "app/live/live_recording.h"
#include "app/live/stay/stay_record.h"
#include "core/alarms/formula_rules.h"
#include "core/signal/text.h"
#include "core/store/session_history.h"
#include "dsp/evd/profile_library.h"
#include "dsp/evd/profile_setting.h"

#include <fmt/core.h>

namespace monro::cli {
namespace {

struct RecordArguments {
    std::string source;
    std::string session;
    double duration_s = std::numeric_limits<double>::infinity();
    std::string speed = "1";
    /// A list, since an empty one, as from a variable that is not set, must not pass for none.
    std::vector<std::string> patient;
    bool resume = false;
    bool readmit = false;
    bool same_patient = false;
    AlarmArguments alarms;
    ReadArguments reading;
    AnalysisArguments analysis;
};

/// Returns how many events there have been.
std::size_t announce_alarms(const app::LiveView& view, std::size_t seen, double from_s) {
    for (const Event& event : view.events(seen)) {
        ++seen;
        if (event.kind == event_kind::kAlarm && event.time_s >= from_s) {
            tell(fmt::format("alarm at {}: {}\n", format_duration(std::floor(event.time_s)),
                             event.text));
        }
    }
    return seen;
}

void refuse_second_stay(const MonitorRequest& request, Origin origin) {
    const auto other = app::find_stay(std::filesystem::absolute(request.session).parent_path(),
                                      request.session, origin, request.patient);
    if (other && !other->discharged) {
        throw Error(other->session.string() +
                    " holds a stay of the same patient; go on with it by --resume, or give "
                    "--readmit for a new stay");
    }
}

void record_session(const RecordArguments& arguments) {
    const Progress progress = recording_progress("Recording");
    if (arguments.patient.size() > 1 ||
        (!arguments.patient.empty() && trim(arguments.patient.front()).empty())) {
        throw UsageError("--patient needs one identifier");
    }
    const MonitorRequest request{
        .source = arguments.source,
        .speed = parse_speed(arguments.speed),
        .reading = arguments.reading.options(),
        .settings = arguments.analysis.settings(),
        .session = arguments.session,
        .patient = arguments.patient.empty() ? "" : std::string(trim(arguments.patient.front())),
        .resume = arguments.resume,
        .same_patient = arguments.same_patient,
        .alarms = arguments.alarms.assignments};
    Settings formulas = request.settings;
    if (request.resume) {
        const store::SessionHistory history = store::read_history(request.session);
        formulas.merge(app::formulas_in_force(history.settings, history.events));
    }
    (void)arguments.alarms.applied_to(with_formula_rules(factory_rules(), formulas));
    app::LiveParts parts{
        .source = acquisition::open_source(request.source, request.speed, request.reading)};
    if (!request.patient.empty() && !request.resume && !arguments.readmit) {
        refuse_second_stay(request, parts.source->describe().origin);
    }
    if (!arguments.analysis.evd.empty() && parts.source->describe().origin == Origin::Live) {
        dsp::EvdProfile profile =
            dsp::parse_profile(dsp::load_profile_json(arguments.analysis.evd));
        profile.warnings.clear();  // given with the settings
        profile.warnings = dsp::patient_cautions(profile);
        warn_of_profile(profile);
    }
    app::LiveRecording recording(request, arguments.duration_s, factory_rules(), std::move(parts));
    MonitorStatus status = recording.status();
    const double start_s = recording.run().start_s();
    std::size_t seen = 0;
    while (status.running && progress((status.now_s - start_s) / arguments.duration_s)) {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        seen = announce_alarms(recording.view(), seen, start_s);
        status = recording.status();
    }
    recording.stop();
    announce_alarms(recording.view(), seen, start_s);
    status = recording.status();
    warn(recording.run().warnings());
    if (!status.storage_problem.empty()) {
        throw Error(arguments.session + ": " + status.storage_problem);
    }
    if (const std::string failure = recording.run().failure(); !failure.empty()) {
        throw Error(failure);
    }
    tell(fmt::format("Recorded {} in {}\n", format_duration(status.now_s),
                     status.request.session.string()));
}

}  // namespace

void add_record_command(Command& root) {
    const auto arguments = std::make_shared<RecordArguments>();
    Command command = root.subcommand("record", "Record and analyse a source into a session");
    command
        .option("--source", arguments->source,
                "simulator[:SCENARIO], replay:FILE or a bed's JSON file")
        .shown_as("SOURCE")
        .required();
    command.option("--session", arguments->session, "The session to create, or to go on with")
        .shown_as("OUT.monro")
        .required();
    command
        .option("--duration", arguments->duration_s,
                "Seconds of signal; without it, until the source ends or Ctrl-C")
        .shown_as("SECONDS")
        .range(0.001, 1e9);
    command.option("--speed", arguments->speed, "Times real time, or max (default 1)")
        .shown_as("N|max");
    command
        .option("--patient", arguments->patient,
                "The patient's identifier; with --resume it must be the session's")
        .shown_as("ID");
    command.flag("--resume", arguments->resume,
                 "Go on with a closed or interrupted session, after a gap");
    command.flag("--same-patient", arguments->same_patient,
                 "With --resume: a feed's changed identifier is still this patient's");
    command.flag("--readmit", arguments->readmit,
                 "Begin a new stay although the folder holds one of this patient");
    arguments->alarms.declare(command);
    arguments->reading.declare(command);
    arguments->analysis.declare(command);
    command.footer(
        "Example: monro-cli record --source simulator --session hour.monro --duration 3600 --speed "
        "max");
    command.action([arguments] { record_session(*arguments); });
}

}  // namespace monro::cli
