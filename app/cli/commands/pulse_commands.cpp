#include "app/cli/commands/commands.h"
#include "core/signal/text.h"
#include "dsp/pulse/peak_model.h"

#include <fmt/core.h>

#include <cmath>
#include <fstream>
#include <memory>
#include <sstream>

namespace monro::cli {
namespace {

struct PulseShapeArguments {
    std::string file;
    double rate_hz = 0;
};

/// Empty fields at the end only pad a short row; any other field that is no number gives NaN.
std::vector<double> parse_pulse(const std::string& line) {
    std::vector<double> pulse;
    std::istringstream fields(line);
    for (std::string field; std::getline(fields, field, ',');) {
        pulse.push_back(parse_number(field).value_or(std::nan("")));
    }
    while (!pulse.empty() && std::isnan(pulse.back())) {
        pulse.pop_back();
    }
    return pulse;
}

void print_pulse_shapes(const PulseShapeArguments& arguments) {
    std::ifstream file(arguments.file);
    if (!file) {
        throw Error(arguments.file + ": cannot be opened");
    }
    std::string table = "onset_ms,p1_ms,p2_ms,p3_ms,p2p1\n";
    bool any_numbers = false;
    for (std::string line; std::getline(file, line);) {
        const std::vector<double> pulse =
            parse_pulse(line.starts_with("\xEF\xBB\xBF") ? line.substr(3) : line);
        any_numbers = any_numbers || pulse.size() > 1;
        const auto peaks = dsp::find_peaks(pulse, arguments.rate_hz);
        table += peaks ? fmt::format("{:.1f},{:.1f},{:.1f},{:.1f},{:.4f}\n", peaks->foot_ms,
                                     peaks->time_ms[0], peaks->time_ms[1], peaks->time_ms[2],
                                     peaks->p2p1())
                       : ",,,,\n";
    }
    if (!any_numbers) {
        throw Error(arguments.file + ": no pulses; expected one a row, as numbers between commas");
    }
    fmt::print("{}", table);
}

}  // namespace

void add_pulse_commands(Command& root) {
    const auto arguments = std::make_shared<PulseShapeArguments>();
    Command command = root.subcommand("pulse-shape", "Find P1, P2 and P3 in averaged ICP pulses");
    command
        .option("FILE", arguments->file,
                "One pulse a row, as numbers between commas, with no header")
        .required();
    command.option("--rate", arguments->rate_hz, "Their sample rate")
        .shown_as("HZ")
        .range(20, 1e5)
        .required();
    command.footer(
        "Times count from the row's first sample. A pulse unlike the training data gets empty "
        "fields.");
    command.action([arguments] { print_pulse_shapes(*arguments); });
}

}  // namespace monro::cli
