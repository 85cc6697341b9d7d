#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "core/signal/series.h"
#include "dsp/evd/corrector.h"
#include "dsp/evd/profile_setting.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace monro::cli {
namespace {

struct CorrectArguments {
    InputArguments input;
    std::string profile;
    std::string out;
    std::string method = "wiener";
};

void write_corrected(const Series& icp, dsp::Corrector& corrector, TextOutput& output) {
    output.write("time_s,icp\n");
    dsp::Trace raw(icp.rate_hz);
    const std::int64_t reach = dsp::Corrector::reach(icp.rate_hz);
    std::span<const float> rest = icp.values;
    for (std::int64_t next = 0; next < std::ssize(icp.values);) {
        const auto piece = rest.first(std::min(rest.size(), static_cast<std::size_t>(reach)));
        rest = rest.subspan(piece.size());
        raw.append(piece);
        raw.append_missing(rest.empty() ? reach : 0);
        for (const float value : corrector.correct(raw, next)) {
            output.write(fmt::format("{:.6f},{}\n", raw.time_of(next++),
                                     std::isnan(value) ? "" : fmt::format("{:.4f}", value)));
        }
    }
}

void correct_file(const CorrectArguments& arguments) {
    const std::string& file = arguments.input.file;
    const dsp::EvdProfile profile = dsp::parse_profile(dsp::load_profile_json(arguments.profile));
    const std::unique_ptr<Reader> reader = arguments.input.open();
    const RecordingInfo& info = reader->info();
    const std::optional<ChannelId> channel =
        info.primary(Role::Icp) ? info.primary(Role::Icp) : info.primary(Role::PressureOut);
    if (!channel) {
        throw Error(file + ": no ICP channel; name one with --map NAME=icp");
    }
    std::optional<dsp::Corrector> corrector;
    try {
        corrector.emplace(profile, dsp::correction_method(arguments.method),
                          info.channels[*channel].rate_hz);
    } catch (const Error& error) {
        throw Error(file + ": " + error.what());
    }
    refuse_to_overwrite(arguments.profile, arguments.out);
    TextOutput output(arguments.out, file);
    const auto series =
        read_series(*reader, std::array{*channel}, 0, std::numeric_limits<double>::infinity(),
                    console_progress("Reading"));
    write_corrected(series.front(), *corrector, output);
    output.commit();
    warn(reader->warnings());
}

}  // namespace

void add_evd_commands(Command& root) {
    const auto arguments = std::make_shared<CorrectArguments>();
    Command evd =
        root.subcommand("evd", "Identify an external ventricular drain, or undo its distortion");
    add_evd_identify_command(evd);
    Command command =
        evd.subcommand("correct", "Write ICP with a drain's distortion undone, as time_s,icp");
    arguments->input.declare(command);
    command
        .option("--evd", arguments->profile, "A built-in profile, such as step-6, or a JSON file")
        .shown_as("PROFILE")
        .required();
    command.option("--out", arguments->out, "The corrected wave").shown_as("OUT.csv").required();
    command.option("--method", arguments->method, "wiener (the default) also suppresses noise")
        .one_of({"wiener", "band"});
    command.action([arguments] { correct_file(*arguments); });
}

}  // namespace monro::cli
