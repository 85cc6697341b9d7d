#include "app/cli/commands/evd_test_file.h"

#include "app/cli/console.h"
#include "core/signal/missing_role.h"
#include "core/signal/text.h"
#include "dsp/calibration/captured_test.h"

#include <fmt/format.h>

namespace monro::cli {
namespace {

/// For each of the test's channels that is in such as volts.
std::vector<std::string> scale_advice(const RecordingInfo& info) {
    std::vector<std::string> advice;
    for (const ChannelInfo& channel : info.channels) {
        const std::string name = to_lower(channel.name);
        if ((name == "p_out" || name == "p_in" || info.channels.size() == 1) &&
            !dsp::mmhg_per(channel.unit)) {
            advice.push_back(fmt::format("'{0}' is in {1}, and needs --scale {0}=GAIN,OFFSET,mmHg",
                                         channel.name, channel.unit));
        }
    }
    return advice;
}

/// The output, then the input if there is one.
std::vector<ChannelId> test_channels(const RecordingInfo& info, bool step) {
    std::optional<ChannelId> output = info.primary(Role::PressureOut);
    if (!output && step) {
        output = info.channels.size() == 1 ? 0 : info.primary(Role::Icp);
    }
    const std::optional<ChannelId> input = info.primary(Role::PressureIn);
    if (!output || (!input && !step)) {
        if (const std::vector<std::string> advice = scale_advice(info); !advice.empty()) {
            throw Error(fmt::format("{}", fmt::join(advice, "; ")));
        }
        const Role role = output ? Role::PressureIn : Role::PressureOut;
        throw Error(fmt::format("no {} channel; {}", role_name(role), role_advice(info, role)));
    }
    return input ? std::vector{*output, *input} : std::vector{*output};
}

}  // namespace

void TestFileArguments::declare(Command& command) {
    input.declare(command);
    command.option("--from", from_s, "Use the recording from here")
        .shown_as("SECONDS")
        .range(0, 1e8);
    command.option("--to", to_s, "Use the recording up to here").shown_as("SECONDS").range(0, 1e8);
}

std::string TestFileArguments::words() const {
    std::string text;
    for (const std::string& map : input.reading.maps) {
        text += "--map " + map + " ";
    }
    for (const std::string& scale : input.reading.scales) {
        text += "--scale " + scale + " ";
    }
    // No recording is longer.
    constexpr double endless_s = 1e8;
    return text + fmt::format("--from {:g}", from_s) +
           (to_s >= endless_s ? "" : fmt::format(" --to {:g}", to_s));
}

void TestFileArguments::use(bool steps,
                            const std::function<void(const dsp::DrainTest&)>& work) const {
    if (to_s <= from_s) {
        throw UsageError("--to must be after --from");
    }
    const std::unique_ptr<Reader> reader = input.open();
    try {
        const std::vector<ChannelId> channels = test_channels(reader->info(), steps);
        warn(scale_advice(reader->info()));
        std::vector<Series> series =
            read_series(*reader, channels, from_s, to_s, console_progress("Reading"));
        if (series.front().values.empty()) {
            throw Error(
                "no samples in that span; --from and --to count from the file's first sample");
        }
        warn(reader->warnings());
        series.resize(2);
        work({std::move(series[0]), std::move(series[1]), steps});
    } catch (const Error& error) {
        throw Error(std::string_view(error.what()).starts_with(input.file)
                        ? error.what()
                        : input.file + ": " + error.what());
    }
}

}  // namespace monro::cli
