#include "dsp/calibration/bench_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace monro::dsp {
namespace {

std::string describe_hum(std::span<const MainsHum> hum, bool hidden) {
    std::vector<std::string> lines;
    for (const MainsHum& line : hum) {
        // Both channels may carry the same line; the output's comes first.
        if (&line == &*std::ranges::find_if(hum, [&](const MainsHum& other) {
                return std::abs(other.frequency_hz - line.frequency_hz) < 3;
            })) {
            lines.push_back(fmt::format("{}{:.2f} mmHg at {:.0f} Hz",
                                        line.at_least ? "at least " : "", line.size_mmhg,
                                        line.frequency_hz));
        }
    }
    if (lines.empty()) {
        return hidden ? "not measured at this sampling rate" : "none";
    }
    return fmt::format("{}, removed{}", fmt::join(lines, " and "),
                       hidden ? "; this rate may hide more" : "");
}

std::string describe_valve(const Identification& found) {
    if (found.valve_lag_s > 0) {
        return fmt::format("fitted, with a time constant of {:.0f} ms", 1000 * found.valve_lag_s);
    }
    return found.valve_ramp_s > 0
               ? fmt::format("fitted, as an even fall over {:.0f} ms", 1000 * found.valve_ramp_s)
               : "taken as sudden";
}

}  // namespace

std::string describe_slow_waves(std::span<const MeasuredResponse> points) {
    const std::optional<MeasuredResponse> worst = worst_slow_wave(points);
    if (!worst) {
        return "not measured; sweep from 0.01 Hz";
    }
    return fmt::format("from {:.2g} Hz, at worst {:.0f}% of their size and {:+d} degrees",
                       points.front().frequency_hz, 100 * std::abs(worst->response),
                       std::lround(std::arg(worst->response) * 180 / std::numbers::pi));
}

std::vector<std::pair<std::string, std::string>> describe_bench(const FittedTest& fitted) {
    const Identification& found = fitted.found;
    std::vector<std::pair<std::string, std::string>> rows;
    if (const auto& channels = found.channels) {
        const std::string margin =
            channels->gain_margin > 0
                ? fmt::format(" ± {:.3f}", std::max(0.001, channels->gain_margin))
                : "";
        rows.emplace_back("Static gain",
                          fmt::format("{:.3f}{}, with an offset of {:+.2f} mmHg", channels->gain,
                                      margin, zero_if_rounded_away(channels->offset_mmhg, 2)));
        rows.emplace_back(
            "Channel delay",
            fmt::format("{:+.1f} ± {:.1f} ms{}", zero_if_rounded_away(1000 * channels->delay_s, 1),
                        1000 * channels->delay_margin_s,
                        channels->delay_removed ? ", removed" : ""));
    } else {
        rows.emplace_back("Gain, offset, delay", found.free_ringing
                                                     ? "not measured from a release"
                                                     : "not measured; record a reference");
        if (!found.free_ringing) {
            rows.emplace_back("Valve", describe_valve(found));
        }
    }
    rows.emplace_back("Mains hum", describe_hum(found.hum, found.hum_hidden));
    rows.emplace_back("Slow waves", describe_slow_waves(found.measured));
    rows.emplace_back("Unseen repeat", describe_repeat(fitted.repeat));
    return rows;
}

}  // namespace monro::dsp
