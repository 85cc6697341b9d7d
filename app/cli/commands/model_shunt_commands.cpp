#include "acquisition/rig/open_rig.h"
#include "app/cli/commands/model_arguments.h"
#include "app/cli/console.h"
#include "core/model/shunt/comparison.h"
#include "core/model/shunt/rig_loop.h"
#include "core/signal/text.h"

#include <fmt/format.h>

#include <algorithm>

namespace monro::cli {
namespace {

constexpr const char* kValveHelp =
    "differential, gravitational, or OPENING[,GRAVITATIONAL[,RESISTANCE]] in mmHg and mmHg min/mL";

struct ValveArguments {
    ScenarioArguments scenario;
    std::vector<std::string> valves;
};

void print_valve_trials(const ValveArguments& arguments) {
    std::vector<model::NamedValve> valves;
    std::ranges::transform(arguments.valves, std::back_inserter(valves), model::parse_valve);
    const auto trials = model::compare_valves(arguments.scenario.load(),
                                              valves.empty() ? model::builtin_valves() : valves,
                                              console_progress("running"));
    fmt::print(
        "valve,lying_icp,upright_icp,lowest_icp,from_healthy,peak_flow,drained_ml,"
        "lying_rest_icp,upright_rest_icp\n");
    for (const model::ValveTrial& trial : trials) {
        report_outcome(trial.name, trial.table.outcome);
        std::string line = csv_text(trial.name);
        for (const double value :
             {trial.lying_icp, trial.upright_icp, trial.lowest_icp, trial.from_healthy,
              trial.peak_flow, trial.drained_ml, trial.lying_rest_icp, trial.upright_rest_icp}) {
            line += std::isnan(value) ? "," : fmt::format(",{:.2f}", value);
        }
        fmt::print("{}\n", line);
    }
}

/// --rig and what goes with it, and --out.
struct RigArguments {
    void declare(Command& command) {
        declare_table(command, out);
        command.option("--rig", kind, "How set points reach the rig; for benches only")
            .one_of({"emulated", "serial", "daq"});
        command.option("--port", settings.port, "The serial rig, or the flow sensor beside a card")
            .shown_as("DEVICE");
        command.option("--baud", settings.baud, "921600 unless given").range(9600, 4e6);
        command.option("--card", settings.card, "The comedi card of a DAQ rig").shown_as("DEVICE");
        command
            .option("--mmhg-per-volt", settings.mmhg_per_volt,
                    "Of outputs 0 and 1; 10 unless given")
            .range(0.1, 1000);
        command.flag("--angle-outputs", settings.angle_outputs, "Outputs 2 and 3 carry the angles");
        command.option("--delay", delay_ms, "The rig's delay, made up for; 25 unless given")
            .range(0, 500)
            .shown_as("MS");
        command.flag("--real-time", settings.real_time, "Do not hurry an emulated rig");
    }

    /// `run` takes the rig, the loop's settings, the sink and the progress.
    template <class Run>
    void record(const model::Valve& valve, const std::string& input, Run run) const {
        const bool emulated = kind == "emulated";
        if (emulated != settings.port.empty() || (kind == "daq") == settings.card.empty()) {
            throw UsageError(
                "--rig serial needs --port, --rig daq needs --card too, and --rig emulated takes "
                "neither");
        }
        model::RigSettings chosen = settings;
        chosen.emulated_valve = valve;
        if (!emulated) {
            chosen.kind = kind == "daq" ? model::RigKind::Daq : model::RigKind::Serial;
        }
        ByteOutput output(out, input);
        output.write(model::csv_header(model::kLoopVariables));
        const auto rig = acquisition::open_rig(chosen);
        const model::LoopResult result = run(
            *rig, model::LoopSettings{.delay_s = delay_ms / 1000},
            [&](double time_s, std::span<const double> values) {
                output.write(model::csv_row(time_s, values));
            },
            // A real rig must be made safe, and its rows stored, however long that takes.
            emulated ? console_progress("running") : recording_progress("running"));
        const std::string summary = kind + " rig: " + result.summary();
        try {
            output.commit();
        } catch (const Error& error) {
            throw Error(fmt::format("{}; {}", error.what(), summary));
        }
        if (result.outcome.failed) {
            throw Error(summary);
        }
        tell(fmt::format("{}\n", summary));
    }

    std::string kind;
    model::RigSettings settings;
    double delay_ms = 25;
    std::string out;
};

struct BenchArguments {
    ScenarioArguments scenario;
    std::string valve;
    RigArguments rig;
};

void run_bench(const BenchArguments& arguments) {
    if (arguments.rig.kind.empty()) {
        throw UsageError("--rig is required: emulated, serial or daq");
    }
    model::Scenario patient = arguments.scenario.load();
    if (!arguments.valve.empty()) {
        patient = model::with_valve(patient, model::parse_valve(arguments.valve).valve);
    }
    arguments.rig.record(
        model::valve_of(patient), arguments.scenario.scenario,
        [&](auto&&... rest) { return model::run_patient_on_rig(patient, rest...); });
}

void write_characteristic(const BenchArguments& arguments) {
    const model::Valve valve = model::parse_valve(arguments.valve).valve;
    if (!arguments.rig.kind.empty()) {
        arguments.rig.record(valve, {}, [&](auto&&... rest) {
            return model::run_characteristic_on_rig(valve, rest...);
        });
        return;
    }
    const model::Characteristic curve = model::characteristic_of(valve);
    ByteOutput output(arguments.rig.out);
    output.write("valve_pressure,flow_lying,flow_upright\n");
    for (std::size_t i = 0; i < curve.pressure.size(); ++i) {
        output.write(
            model::csv_row(curve.pressure[i], std::array{curve.lying[i], curve.upright[i]}));
    }
    output.commit();
}

}  // namespace

void add_shunt_commands(Command& models) {
    const auto compared = std::make_shared<ValveArguments>();
    Command compare = models.subcommand("compare-valves", "Try valves on one virtual patient");
    compared->scenario.declare(compare);
    compare.option("--valve", compared->valves, kValveHelp).shown_as("VALVE");
    compare.footer(
        "Example: monro-cli model compare-valves shunt-day --valve differential --valve 8,15");
    compare.action([compared] { print_valve_trials(*compared); });

    const auto arguments = std::make_shared<BenchArguments>();
    Command valve =
        models.subcommand("valve", "Write a valve's characteristic, or measure it on a rig");
    valve.option("VALVE", arguments->valve, kValveHelp).required();
    arguments->rig.declare(valve);
    valve.action([arguments] { write_characteristic(*arguments); });

    Command bench = models.subcommand("bench", "Run the CSF model with a shunt rig in the loop");
    arguments->scenario.declare(bench);
    bench
        .option("--valve", arguments->valve,
                "The ideal valve to compare with, if not the scenario's")
        .shown_as("VALVE");
    arguments->rig.declare(bench);
    bench.footer(
        "For benches only: never connect a rig to a patient.\n"
        "Example: monro-cli model bench posture-shunt --rig serial --port /dev/ttyUSB0 --out "
        "run.csv");
    bench.action([arguments] { run_bench(*arguments); });
}

}  // namespace monro::cli
