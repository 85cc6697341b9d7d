#include "app/cli/commands/evd_test_file.h"
#include "app/cli/console.h"
#include "app/python/commands.h"

namespace monro::python {
namespace {

struct IdentifyArguments {
    cli::TestFileArguments test;
    dsp::ProfileLabel label;
    int poles = 0;
};

void identify(const IdentifyArguments& arguments, Answer& answer) {
    arguments.test.use(arguments.label.method == "step", [&](const dsp::DrainTest& test) {
        const dsp::Identification found = dsp::fit_test(test, arguments.poles).found;
        dsp::ProfileLabel label = arguments.label;
        label.read_as = arguments.test.words();
        answer.facts = {dsp::profile_json(found, label)};
        cli::warn(found.warnings);
    });
}

}  // namespace

void add_identify_command(cli::Command& root, const Request& request, Answer& answer) {
    const auto arguments = std::make_shared<IdentifyArguments>();
    arguments->test.input.opener = opener_for(request, request.from_s);
    cli::Command command = root.subcommand("identify", "The profile that evd identify writes");
    arguments->test.declare(command);
    command.option("--test", arguments->label.method, "Its kind").one_of({"step", "sweep", "pair"});
    command.option("--poles", arguments->poles, "The order").one_of({"2", "4", "6", "8"});
    command.option("--name", arguments->label.name, "For the record");
    command.option("--date", arguments->label.date, "For the record");
    command.option("--drain", arguments->label.drain, "For the record");
    command.option("--tubing", arguments->label.tubing, "For the record");
    command.action([arguments, &answer] { identify(*arguments, answer); });
}

}  // namespace monro::python
