#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "core/model/infusion/infusion_fit.h"
#include "core/model/scenario/scenario.h"
#include "core/signal/text.h"

#include <fmt/format.h>

namespace monro::cli {
namespace {

struct ScenarioArguments {
    std::string scenario;
    std::string out;
    std::vector<std::string> assignments;
};

void run_model(const ScenarioArguments& arguments) {
    model::Scenario scenario = model::load_scenario(arguments.scenario);
    for (const std::string_view assignment : arguments.assignments) {
        const std::size_t equals = assignment.find('=');
        const auto value = parse_number(assignment.substr(equals + 1));
        if (equals == std::string_view::npos || !value) {
            throw UsageError(fmt::format("--set needs NAME=NUMBER, not '{}'", assignment));
        }
        scenario.set(assignment.substr(0, equals), *value);
    }
    TextOutput output(arguments.out, arguments.scenario);
    output.write(fmt::format("time_s,{}\n", fmt::join(scenario.model->variables(), ",")));
    const Progress progress = console_progress("running");
    const model::Outcome outcome =
        model::run_scenario(scenario, [&](double time_s, std::span<const double> values) {
            output.write(fmt::format("{:.10g},{:.7g}\n", time_s, fmt::join(values, ",")));
            report_progress(progress, time_s / scenario.duration_s);
        });
    output.commit();
    const std::string end =
        fmt::format("{}: {} at {:.1f} s", arguments.scenario, outcome.reason, outcome.time_s);
    if (outcome.failed) {
        throw Error(end + "; the rows up to then were written");
    }
    if (!outcome.reason.empty()) {
        warn(end);
    }
}

void list_scenarios() {
    for (const std::string& name : model::builtin_scenarios()) {
        fmt::print("{:24}{}\n", name, model::load_scenario(name).description);
    }
}

void list_parameters(const std::string& name) {
    const model::Scenario scenario = model::load_scenario(name);
    auto value = scenario.parameters.begin();
    for (const model::ParameterSpec& spec : scenario.model->parameters()) {
        fmt::print("{:19}{:<7g}{} ({:g} to {:g})\n", spec.name, *value++, spec.meaning, spec.min,
                   spec.max);
    }
}

struct InfusionArguments {
    InputArguments input;
    model::Infusion infusion;
    bool json = false;
};

void print_infusion_fit(const model::InfusionFit& fit, bool json) {
    struct Line {
        std::string_view name, unit;
        model::Estimate estimate;
    };
    const auto number = [](double value) {
        return std::isfinite(value) ? fmt::format("{:.5g}", value) : "null";
    };
    fmt::print("{}", json ? "{\n" : "");
    for (const auto& [name, unit, estimate] :
         {Line{"rout", "mmHg min/mL", fit.rout}, Line{"elastance", "1/mL", fit.elastance},
          Line{"pvi", "mL", fit.pvi}, Line{"p0", "mmHg", fit.p0},
          Line{"baseline", "mmHg", fit.baseline}}) {
        if (json) {
            fmt::print("  \"{0}\": {1}, \"{0}_interval\": [{2}, {3}],\n", name,
                       number(estimate.value), number(estimate.low), number(estimate.high));
        } else if (std::isnan(estimate.value)) {
            fmt::print("{:11}--\n", name);
        } else {
            fmt::print("{:11}{:.3g} {} (95%: {:.3g} to {:.3g})\n", name, estimate.value, unit,
                       estimate.low, estimate.high);
        }
    }
    if (json) {
        fmt::print("  \"residual\": {}, \"note\": \"{}\"\n}}\n", number(fit.residual), fit.note);
    } else {
        fmt::print("{:11}{:.2g} mmHg RMS\n", "residual", fit.residual);
    }
    if (!fit.note.empty()) {
        warn(fit.note);
    }
}

void fit_infusion_file(const InfusionArguments& arguments) {
    if (arguments.infusion.stop_s <= arguments.infusion.start_s) {
        throw UsageError("--stop must come after --start");
    }
    const auto reader = arguments.input.open();
    try {
        const auto icp = reader->info().primary(Role::Icp);
        if (!icp) {
            throw Error("no ICP channel; name one with --map NAME=icp");
        }
        const model::InfusionFit fit =
            model::fit_infusion(*reader, *icp, arguments.infusion, console_progress("reading"));
        warn(reader->warnings());
        print_infusion_fit(fit, arguments.json);
    } catch (const Error& error) {
        throw Error(fmt::format("{}: {}", arguments.input.file, error.what()));
    }
}

void add_infusion_command(Command& models) {
    const auto arguments = std::make_shared<InfusionArguments>();
    Command fit = models.subcommand("fit-infusion", "Fit Rout and elastance to an infusion test");
    arguments->input.declare(fit);
    fit.option("--infusion-rate", arguments->infusion.ml_per_min, "The constant rate")
        .required()
        .range(0.01, 20)
        .shown_as("ML_PER_MIN");
    fit.option("--start", arguments->infusion.start_s, "When the infusion began")
        .required()
        .range(0, 1e8)
        .shown_as("SECONDS");
    fit.option("--stop", arguments->infusion.stop_s, "When it ended; the recovery is fitted too")
        .shown_as("SECONDS");
    fit.flag("--json", arguments->json, "Write JSON");
    fit.action([arguments] { fit_infusion_file(*arguments); });
}

}  // namespace

void add_model_commands(Command& root) {
    Command models = root.subcommand("model", "Run the patient models");
    const auto arguments = std::make_shared<ScenarioArguments>();
    const auto declare_scenario = [&](Command& command) {
        command.option("SCENARIO", arguments->scenario, "A built-in name or a JSON file")
            .required();
    };

    models.subcommand("list", "Name the built-in scenarios").action(list_scenarios);

    Command parameters = models.subcommand("parameters", "Show a scenario's parameters");
    declare_scenario(parameters);
    parameters.action([arguments] { list_parameters(arguments->scenario); });

    Command run = models.subcommand("run", "Run a scenario and write its variables");
    declare_scenario(run);
    run.option("--out", arguments->out, "The table, or - for standard output")
        .required()
        .shown_as("OUT.csv");
    run.option("--set", arguments->assignments, "Change a parameter's starting value")
        .shown_as("NAME=NUMBER");
    run.footer("Example: monro-cli model run posture-shunt --set opening=10 --out icp.csv");
    run.action([arguments] { run_model(*arguments); });

    add_infusion_command(models);
}

}  // namespace monro::cli
