#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "core/signal/series.h"
#include "dsp/spectrum/transfer_function.h"

#include <fmt/format.h>

#include <cmath>

namespace monro::cli {
namespace {

struct TfaArguments {
    InputArguments input;
    bool json = false;
    int side = 1;
    double from_s = 0;
    std::optional<double> to_s;
};

dsp::TransferFunction transfer_of(Reader& reader, const TfaArguments& arguments) {
    const std::optional<ChannelId> abp = reader.info().primary(Role::Abp);
    const std::vector<ChannelId> sides = reader.info().with_role(Role::Cbfv);
    if (!abp || std::ssize(sides) < arguments.side) {
        throw Error(fmt::format("no {}{} channel; name one with --map NAME=ROLE",
                                abp && !sides.empty() ? "second " : "", abp ? "CBFV" : "ABP"));
    }
    const std::array channels{*abp, sides[static_cast<std::size_t>(arguments.side - 1)]};
    const std::vector<Series> series =
        read_series(reader, channels, arguments.from_s,
                    arguments.to_s.value_or(std::numeric_limits<double>::infinity()),
                    console_progress("reading"));
    if (std::abs(series[0].rate_hz / series[1].rate_hz - 1) > 1e-6) {
        throw Error("ABP and CBFV must have the same sample rate");
    }
    return dsp::analyse_transfer(series[0].values, series[1].values, series[0].rate_hz);
}

std::string transfer_text(const dsp::TransferFunction& result, bool json) {
    using Band = dsp::TransferBand;
    const std::array<std::pair<const char*, double Band::*>, 6> fields{
        {{"abp_power", &Band::abp_power},
         {"cbfv_power", &Band::cbfv_power},
         {"coherence", &Band::coherence},
         {"gain", &Band::gain},
         {"gain_percent", &Band::gain_percent},
         {"phase_deg", &Band::phase_deg}}};
    if (json) {
        std::string text = fmt::format("{{\n  \"windows\": {}", result.windows);
        for (const Band& band : result.bands) {
            text += fmt::format(",\n  \"{}\": {{\"low_hz\": {}, \"high_hz\": {}", band.name,
                                band.low_hz, band.high_hz);
            for (const auto& [name, field] : fields) {
                text += std::isfinite(band.*field)
                            ? fmt::format(", \"{}\": {:.6g}", name, band.*field)
                            : fmt::format(", \"{}\": null", name);
            }
            text += '}';
        }
        return text + "\n}\n";
    }
    std::string text =
        fmt::format("{:<14}{:>14}{:>14}{:>14}\n", fmt::format("{} windows", result.windows),
                    "0.02-0.07 Hz", "0.07-0.2 Hz", "0.2-0.5 Hz");
    for (const auto& [name, field] : fields) {
        text += fmt::format("{:<14}", name);
        for (const Band& band : result.bands) {
            text += std::isfinite(band.*field)
                        ? fmt::format("{:>14.{}f}", band.*field, field == &Band::phase_deg ? 1 : 2)
                        : fmt::format("{:>14}", "incoherent");
        }
        text += '\n';
    }
    return text;
}

}  // namespace

void add_tfa_command(Command& root) {
    const auto arguments = std::make_shared<TfaArguments>();
    Command command = root.subcommand("tfa", "Transfer function from ABP to CBFV (CARNet)");
    arguments->input.declare(command);
    command.flag("--json", arguments->json, "Print JSON");
    command.option("--side", arguments->side, "Which CBFV channel: 1 or 2").range(1, 2);
    command.option("--from", arguments->from_s, "Start, in seconds").range(0, 1e9);
    command.option("--to", arguments->to_s, "End, in seconds").range(0, 1e9);
    command.footer("gain is in cm/s/mmHg, gain_percent in %/mmHg; coherence is squared.");
    command.action([arguments] {
        if (arguments->to_s && *arguments->to_s <= arguments->from_s) {
            throw UsageError("--to must be after --from");
        }
        const std::unique_ptr<Reader> reader = arguments->input.open();
        TextOutput output("-");
        try {
            output.write(transfer_text(transfer_of(*reader, *arguments), arguments->json));
        } catch (const Cancelled&) {
            throw;
        } catch (const Error& error) {
            throw Error(arguments->input.file + ": " + error.what());
        }
        output.commit();
        warn(reader->warnings());
    });
}

}  // namespace monro::cli
