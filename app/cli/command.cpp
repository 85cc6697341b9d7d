#include "app/cli/command.h"

#include "app/cli/console.h"
#include "core/signal/resources.h"
#include "core/signal/text.h"

#include <CLI/CLI.hpp>
#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

namespace monro::cli {
namespace {

double number_argument(const std::string& name, const std::string& text) {
    const std::optional<double> number = parse_number(text);
    if (!number) {
        throw CLI::ValidationError(name, "'" + text + "' is not a number");
    }
    return *number;
}

template <class Target>
CLI::Option* add_number(CLI::App& app, const std::string& name, Target& target,
                        const std::string& help) {
    const auto store = [name, &target](const std::string& text) {
        target = number_argument(name, text);
    };
    return app.add_option_function<std::string>(name, store, help)->type_name("N");
}

int report_failure(const std::string& program, const std::string& message, int status) {
    tell(fmt::format("{}: {}{}\n", program, message, status == 2 ? " (see --help)" : ""));
    return status;
}

/// A file that is opened later would take a closed stream's number, and get what is printed.
/// Standard output stays unwritable, so that lost results are still a failure.
void fill_closed_streams() {
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (::fcntl(stream, F_GETFD) < 0) {
            ::open("/dev/null", stream == STDERR_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}

}  // namespace

Option& Option::required() {
    option_->required();
    return *this;
}

Option& Option::shown_as(const std::string& word) {
    option_->type_name(word);
    return *this;
}

Option& Option::range(double min, double max) {
    option_->check([min, max](const std::string& text) {
        const std::optional<double> number = parse_number(text);
        const bool inside = number && *number >= min && *number <= max;
        return inside ? std::string()
                      : fmt::format("'{}' is not a number from {} to {}", text, min, max);
    });
    return *this;
}

Option& Option::one_of(const std::vector<std::string>& words) {
    option_->type_name("")->check(CLI::IsMember(words));
    return *this;
}

Command Command::subcommand(const std::string& name, const std::string& summary) {
    app_->require_subcommand(1);
    CLI::App* const added = app_->add_subcommand(name, summary);
    added->require_subcommand(0, 1)->footer("");
    return Command(added);
}

void Command::footer(const std::string& text) {
    app_->footer(text);
}

Option Command::option(const std::string& name, std::string& target, const std::string& help) {
    return Option(
        app_->add_option(name, target, help)->type_name(name.starts_with('-') ? "TEXT" : ""));
}

Option Command::option(const std::string& name, double& target, const std::string& help) {
    return Option(add_number(*app_, name, target, help));
}

Option Command::option(const std::string& name, std::optional<double>& target,
                       const std::string& help) {
    return Option(add_number(*app_, name, target, help));
}

Option Command::option(const std::string& name, int& target, const std::string& help) {
    return Option(app_->add_option(name, target, help)->type_name("N"));
}

Option Command::option(const std::string& name, std::vector<std::string>& target,
                       const std::string& help) {
    return Option(app_->add_option(name, target, help)->allow_extra_args(!name.starts_with('-')));
}

void Command::flag(const std::string& name, bool& target, const std::string& help) {
    app_->add_flag(name, target, help);
}

void Command::action(std::function<void()> run) {
    app_->callback(std::move(run));
}

int run_program(const std::string& name, const std::string& summary, int argc, char** argv,
                const std::function<void(Command&)>& declare) {
    fill_closed_streams();
    CLI::App app(summary, name);
    try {
        app.set_version_flag("--version", fmt::format("{} {}", name, version()));
        Command root(&app);
        declare(root);
        app.parse(argc, argv);
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const CLI::ParseError& error) {
        const std::vector<std::string> unknown = app.remaining(true);
        return report_failure(
            name, unknown.empty() ? error.what() : "unexpected argument '" + unknown.front() + "'",
            2);
    } catch (const UsageError& error) {
        return report_failure(name, error.what(), 2);
    } catch (const std::exception& error) {
        return report_failure(name, error.what(), 1);
    }
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
        return report_failure(name, "standard output cannot be written", 1);
    }
    return 0;
}

void run_words(const std::vector<std::string>& words,
               const std::function<void(Command&)>& declare) {
    CLI::App app;
    Command root(&app);
    declare(root);
    try {
        app.parse(std::vector(words.rbegin(), words.rend()));
    } catch (const CLI::ParseError& error) {
        throw UsageError(error.what());
    }
}

}  // namespace monro::cli
