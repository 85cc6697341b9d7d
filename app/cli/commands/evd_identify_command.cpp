#include "acquisition/simulator/simulated_patient.h"
#include "app/cli/commands/commands.h"
#include "app/cli/commands/evd_test_file.h"
#include "app/cli/console.h"
#include "dsp/calibration/acceptance.h"
#include "dsp/calibration/bench_text.h"
#include "dsp/calibration/pulse_trial.h"
#include "dsp/evd/comparison.h"
#include "dsp/evd/identify/identification.h"
#include "dsp/evd/profile_setting.h"

#include <fmt/chrono.h>
#include <fmt/core.h>

namespace monro::cli {
namespace {

struct IdentifyArguments {
    TestFileArguments test;
    bool step = false;
    bool sweep = false;
    bool pair = false;
    std::string out;
    dsp::ProfileLabel label;
    std::string compare;
    std::string limits;
    int poles = 0;
    double heart_rate_bpm = 0;
};

void print_identification(const dsp::FittedTest& fitted) {
    const dsp::Identification& found = fitted.found;
    fmt::print("{} poles, validation fit {:.1f}%{}\n", 2 * found.modes.size(), found.fit_percent,
               found.repeats > 0 ? fmt::format(", steps used: {}", found.repeats) : "");
    for (const dsp::DrainMode& mode : found.modes) {
        fmt::print("  {:6.2f} Hz, damping {:.3f}\n", mode.natural_hz, mode.damping);
    }
    if (found.classical) {
        fmt::print("Classical estimate: {:.2f} Hz, damping {:.3f}\n", found.classical->natural_hz,
                   found.classical->damping);
    }
    fmt::print("Usable band: 0 to {:.1f} Hz\n", found.usable_to_hz);
    for (const auto& [heading, text] : dsp::describe_bench(fitted)) {
        fmt::print("{}: {}\n", heading, text);
    }
    fmt::print("Result: {}{}\n", dsp::describe_acceptance(found),
               found.checks.empty() ? "; name the unit's file with --limits" : "");
    for (const dsp::LimitCheck& check : found.checks) {
        fmt::print("  {}  {}\n", check.passed() ? "pass" : "FAIL", dsp::describe_check(check));
    }
}

void print_pulse_trial(std::FILE* stream, const std::string& profile_json, double heart_rate_bpm) {
    acquisition::SimulatedPatient patient({.duration_s = 120, .heart_rate_bpm = heart_rate_bpm});
    const Series icp =
        read_series(patient, std::array{patient.info().primary(Role::Icp).value()}).front();
    fmt::print(stream, "A simulated pulse at {:g} beats/min, as peak to peak in mmHg; P2/P1:\n",
               heart_rate_bpm);
    for (const auto& [name, height, ratio] :
         dsp::describe_trial(dsp::try_on_truth(profile_json, icp))) {
        fmt::print(stream, "  {}: {}; {}\n", name, height, ratio);
    }
}

void identify_drain(const IdentifyArguments& arguments) {
    if (static_cast<int>(arguments.step) + static_cast<int>(arguments.sweep) +
            static_cast<int>(arguments.pair) !=
        1) {
        throw UsageError("give one of --step, --sweep and --pair");
    }
    const std::string& file = arguments.test.input.file;
    std::optional<dsp::EvdProfile> stored;
    if (!arguments.compare.empty()) {
        stored = dsp::parse_profile(dsp::load_profile_json(arguments.compare));
        refuse_to_overwrite(arguments.compare, arguments.out);
    }
    dsp::BenchLimits limits;
    if (!arguments.limits.empty()) {
        limits = dsp::read_limits(arguments.limits);
        refuse_to_overwrite(arguments.limits, arguments.out);
    }
    ByteOutput output(arguments.out, file);
    dsp::FittedTest fitted;
    dsp::RepeatTrial by_stored;
    arguments.test.use(arguments.step, [&](const dsp::DrainTest& test) {
        fitted = dsp::fit_test(test, arguments.poles);
        if (stored) {
            by_stored = dsp::try_on_repeat(*stored, test, fitted.found);
        }
    });
    fitted.found = dsp::with_limits(std::move(fitted.found), limits);
    dsp::ProfileLabel label = arguments.label;
    label.name = label.name.empty() ? std::filesystem::path(file).stem().string() : label.name;
    label.method = arguments.step ? "step" : arguments.sweep ? "sweep" : "pair";
    label.read_as = arguments.test.words();
    label.date = fmt::format("{:%F}", fmt::localtime(std::time(nullptr)));
    const std::string json = dsp::profile_json(fitted.found, label);
    output.write(json);
    output.commit();
    warn(fitted.found.warnings);
    if (arguments.out != "-") {
        print_identification(fitted);
    }
    std::FILE* const stream = arguments.out == "-" ? stderr : stdout;
    if (arguments.heart_rate_bpm > 0) {
        print_pulse_trial(stream, json, arguments.heart_rate_bpm);
    }
    if (stored) {
        fmt::print(stream, "This test, corrected with {}: {}\n", stored->name,
                   dsp::describe_repeat(by_stored));
        fmt::print(stream, "Comparison: {}\n",
                   dsp::compare_drains(*stored, fitted.found.modes.front()).verdict);
    }
}

}  // namespace

void add_evd_identify_command(Command& evd) {
    const auto arguments = std::make_shared<IdentifyArguments>();
    Command command = evd.subcommand("identify", "Fit a drain's profile to a bench test");
    command.flag("--step", arguments->step, "FILE holds sudden steps: p_out, with or without p_in");
    command.flag("--sweep", arguments->sweep,
                 "FILE holds a stepped or continuous sweep: p_in and p_out");
    command.flag("--pair", arguments->pair,
                 "FILE holds any two simultaneous pressures: p_in and p_out");
    arguments->test.declare(command);
    command.option("--out", arguments->out, "The profile to write")
        .shown_as("PROFILE.json")
        .required();
    command.option("--name", arguments->label.name, "What to call it (default: the file's name)");
    command.option("--drain", arguments->label.drain, "The drain's make and model, for the record");
    command.option("--tubing", arguments->label.tubing, "The catheter and tubing, for the record");
    command.option("--drain-serial", arguments->label.drain_serial,
                   "The drain set's serial or lot number");
    command.option("--transducer-serial", arguments->label.transducer_serial,
                   "That of its transducer");
    command.option("--reference-serial", arguments->label.reference_serial,
                   "That of the reference transducer");
    command.option("--limits", arguments->limits, "Pass or fail the test against the unit's limits")
        .shown_as("LIMITS.json");
    command
        .option("--heart-rate", arguments->heart_rate_bpm,
                "Show what the profile's uncertainty does to a pulse at this rate")
        .shown_as("BPM")
        .range(30, 180);
    command
        .option("--compare", arguments->compare,
                "Say whether this stored profile still fits, or a bubble or leak is likely")
        .shown_as("PROFILE");
    command
        .option("--poles", arguments->poles,
                "The order (default: chosen on data not used for the fit)")
        .one_of({"2", "4", "6", "8"});
    command.footer("Calibrate on the bench, never on a drain that is connected to a patient.");
    command.action([arguments] { identify_drain(*arguments); });
}

}  // namespace monro::cli
