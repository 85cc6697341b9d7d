#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "core/signal/text.h"
#include "core/store/session_check.h"
#include "core/store/session_writer.h"

#include <fmt/core.h>

namespace monro::cli {
namespace {

struct CheckArguments {
    std::string session;
    std::string salvage;
};

void run_check(const CheckArguments& arguments) {
    const auto check = store::check_session(arguments.session, console_progress("Checking"));
    fmt::print("{}: {}; {} intact samples over {}{}\n", arguments.session,
               check.problems.empty() ? "ok" : "damaged", check.samples,
               format_duration(check.end_s),
               store::was_interrupted(arguments.session) ? "; the recording was interrupted" : "");
    if (!arguments.salvage.empty()) {
        warn(check.problems);
        store::salvage_session(arguments.session, arguments.salvage, console_progress("Copying"));
        fmt::print("{}: holds the intact samples, gaps and events\n", arguments.salvage);
    } else if (!check.problems.empty()) {
        throw Error(check.problems.front() + "; --salvage NEW.monro copies what is intact");
    }
}

}  // namespace

void add_session_commands(Command& root) {
    const auto arguments = std::make_shared<CheckArguments>();
    Command check =
        root.subcommand("check", "Verify a session's structure and every chunk of samples");
    check.option("SESSION", arguments->session, "The session; it is only read").required();
    check.option("--salvage", arguments->salvage, "Copy what is intact into a new session")
        .shown_as("NEW.monro");
    check.action([arguments] { run_check(*arguments); });
}

}  // namespace monro::cli
