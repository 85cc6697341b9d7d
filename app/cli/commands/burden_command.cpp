#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "dsp/pipeline/pipeline.h"

#include <fmt/format.h>

namespace monro::cli {
namespace {

struct BurdenArguments {
    InputArguments input;
    AnalysisArguments analysis;
    bool episodes = false;
};

struct BurdenFigures : ResultSink {
    void on_figure(const Figure& figure) override { by_name[figure.name] = figure; }
    std::map<std::string, Figure> by_name;
};

void run_burden(const BurdenArguments& arguments) {
    const Settings settings = arguments.analysis.settings();
    const std::unique_ptr<Reader> reader = arguments.input.open();
    if (!reader->info().primary(Role::Icp)) {
        throw Error(arguments.input.file + ": no ICP channel; name one with --map NAME=icp");
    }
    BurdenFigures figures;
    dsp::analyze(*reader, settings, figures, console_progress("analysing"));
    TextOutput output("-");
    if (arguments.episodes) {
        const Figure& map = figures.by_name["intensity_duration"];
        output.write("icp_mmhg,minutes,episodes\n");
        for (std::size_t i = 0; i < map.curve("episodes").size(); ++i) {
            output.write(fmt::format("{},{},{}\n", map.curve("icp_mmhg")[i],
                                     map.curve("minutes")[i], map.curve("episodes")[i]));
        }
    } else {
        output.write("measure,value\n");
        for (const auto& [name, reading] : figures.by_name["burden"].readings) {
            output.write(reading.has_value() ? fmt::format("{},{:.6g}\n", name, reading.value)
                                             : name + ",\n");
        }
    }
    output.commit();
    warn(reader->warnings());
}

}  // namespace

void add_burden_command(Command& root) {
    const auto arguments = std::make_shared<BurdenArguments>();
    Command command = root.subcommand("burden", "ICP and CPP doses, and episodes of raised ICP");
    arguments->input.declare(command);
    arguments->analysis.declare(command);
    command.flag("--episodes", arguments->episodes, "Print the intensity-duration map instead");
    command.footer("Doses are in mmHg h; icp_above and cpp_below in % of the valid time.");
    command.action([arguments] { run_burden(*arguments); });
}

}  // namespace monro::cli
