#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "core/formats/companions.h"
#include "core/formats/export.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace monro::cli {
namespace {

struct ExportArguments {
    InputArguments input;
    std::string output;
    std::vector<std::string> channels;
    formats::ExportOptions options;
};

/// The channel of that name, or else those with that role.
std::vector<ChannelId> channels_called(const std::string& word, const ExportArguments& arguments,
                                       const RecordingInfo& info) {
    std::string names;
    for (ChannelId channel = 0; channel < info.channels.size(); ++channel) {
        if (to_lower(info.channels[channel].name) == to_lower(word)) {
            return {channel};
        }
        names += (names.empty() ? "" : ", ") + info.channels[channel].name;
    }
    const std::optional<Role> role = parse_role(word);
    if (!role || !info.primary(*role)) {
        throw Error(fmt::format("{}: no channel has the name or role '{}'; it has {}",
                                arguments.input.file, word, names));
    }
    return info.with_role(*role);
}

void export_file(const ExportArguments& arguments) {
    formats::ExportOptions options = arguments.options;
    if (!formats::export_format_of(arguments.output)) {
        throw UsageError(arguments.output +
                         ": the name must end in .csv, .edf, .bdf, .hea or .hdf5");
    }
    if (options.to_s <= options.from_s) {
        throw UsageError("--to must be after --from");
    }
    for (const std::filesystem::path& path : formats::export_paths(arguments.output)) {
        refuse_to_overwrite(arguments.input.file, path);
        for (const std::filesystem::path& part : formats::companion_files(arguments.input.file)) {
            refuse_to_overwrite(part, path);
        }
    }
    const std::unique_ptr<Reader> reader = arguments.input.open();
    for (const std::string& word : arguments.channels) {
        std::ranges::copy(channels_called(word, arguments, reader->info()),
                          std::back_inserter(options.channels));
    }
    warn(
        formats::export_recording(*reader, arguments.output, options, console_progress("Exporting"))
            .warnings);
}

}  // namespace

void add_export_command(Command& root) {
    const auto arguments = std::make_shared<ExportArguments>();
    formats::ExportOptions& options = arguments->options;
    Command command =
        root.subcommand("export", "Write a recording as CSV, EDF+, BDF+, WFDB or ICM+ HDF5");
    arguments->input.declare(command);
    command
        .option("OUT", arguments->output,
                "Ends in .csv, .edf, .bdf, .hea or .hdf5; - is CSV on standard output")
        .required();
    command.option("--from", options.from_s, "Start of the selection")
        .shown_as("SECONDS")
        .range(0, 1e9);
    command.option("--to", options.to_s, "End of the selection").shown_as("SECONDS");
    command.option("--channel", arguments->channels, "Only this channel or role; may be repeated")
        .shown_as("NAME");
    command.flag("--identity", options.include_identity,
                 "Also write identifying fields and the text of events");
    command.option("--shift-days", options.shift_days, "Move the date by whole days")
        .range(-3e6, 3e6);
    command.flag("--no-date", options.omit_date, "Write the recording as undated");
    command.footer(
        "Whatever a format rounds, moves or cannot hold is reported as a warning.\nExample: "
        "monro-cli export bed3.monro night.edf --from 3600 --to 28800 --shift-days -400");
    command.action([arguments] { export_file(*arguments); });
}

}  // namespace monro::cli
