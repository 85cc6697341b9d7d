#pragma once

#include "app/cli/command.h"
#include "core/model/scenario/scenario.h"

// What the subcommands of `model` share.
namespace monro::cli {

/// SCENARIO, --set, --duration and --sample.
struct ScenarioArguments {
    void declare(Command& command);
    [[nodiscard]] model::Scenario load() const;

    std::string scenario;
    std::vector<std::string> assignments;
    std::optional<double> duration_s;
    std::optional<double> sample_s;
};

void declare_assignments(Command& command, std::vector<std::string>& assignments);
void apply_assignments(const std::vector<std::string>& assignments, model::Scenario& scenario);
void declare_table(Command& command, std::string& out);
/// Warns of a model's own end, and throws Error for a failure.
void report_outcome(const std::string& subject, const model::Outcome& outcome);

void add_infusion_command(Command& models);
void add_shunt_commands(Command& models);

}  // namespace monro::cli
