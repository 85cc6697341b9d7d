#include "tests/support/program.h"

#include "core/signal/results.h"
#include "core/signal/text.h"
#include "tests/support/paths.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace monro::test {
namespace {

std::vector<std::string> split_fields(const std::string& line) {
    std::vector<std::string> fields;
    std::istringstream stream(line + ',');
    for (std::string field; std::getline(stream, field, ',');) {
        fields.push_back(field);
    }
    return fields;
}

}  // namespace

ProgramResult run_program(std::string_view name, const std::vector<std::string>& arguments) {
    const TempFolder folder;
    std::vector<std::string> words{program_path(name).string()};
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> argv(words.size() + 1, nullptr);
    std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, 1, (folder / "out").c_str(), O_WRONLY | O_CREAT,
                                     0600);
    posix_spawn_file_actions_addopen(&actions, 2, (folder / "err").c_str(), O_WRONLY | O_CREAT,
                                     0600);
    pid_t child = 0;
    const int failure = posix_spawn(&child, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure != 0) {
        throw std::runtime_error("cannot start " + words[0]);
    }
    int status = 0;
    ::waitpid(child, &status, 0);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
            read_file(folder / "out"), read_file(folder / "err")};
}

ProgramResult run_cli(const std::vector<std::string>& arguments) {
    return run_program("monro-cli", arguments);
}

std::vector<double> csv_column(std::string_view csv, std::string_view name) {
    std::istringstream lines{std::string(csv)};
    std::string line;
    std::getline(lines, line);
    const std::vector<std::string> header = split_fields(line);
    const auto column = static_cast<std::size_t>(std::ranges::find(header, name) - header.begin());
    if (column == header.size()) {
        throw std::runtime_error("no column " + std::string(name) + " in: " + line);
    }
    std::vector<double> values;
    while (std::getline(lines, line)) {
        values.push_back(parse_number(split_fields(line).at(column)).value_or(kNoValue));
    }
    return values;
}

}  // namespace monro::test
