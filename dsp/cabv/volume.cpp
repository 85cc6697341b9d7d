#include "dsp/cabv/volume.h"

#include "dsp/filter/filter.h"

#include <algorithm>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr double kCabvRateHz = 200;
// Either side of a beat, for the filter to settle and to find the next minimum.
constexpr double kPaddingSeconds = 0.6;

/// Catmull-Rom, on the 200 Hz grid that starts at `from_s`. Empty if a sample is missing.
std::vector<double> resample_cubic(const Trace& wave, double from_s, double to_s) {
    const std::int64_t first = wave.index_at(from_s) - 2;
    const auto samples = wave.span(first, wave.index_at(to_s) + 3);
    std::vector<double> even;
    if (std::ranges::any_of(samples, is_missing)) {
        return even;
    }
    for (int i = 0; from_s + i / kCabvRateHz < to_s; ++i) {
        const double position =
            (from_s + i / kCabvRateHz) * wave.rate_hz() - static_cast<double>(first);
        const double x = position - std::floor(position);
        const float* near = &samples[static_cast<std::size_t>(position)];
        const double a = near[-1];
        const double b = near[0];
        const double c = near[1];
        const double d = near[2];
        even.push_back(
            b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a))));
    }
    return even;
}

std::vector<double> filtered_beat(const Trace& wave, const Beat& beat) {
    static const Sections low_pass = chebyshev_low_pass(8, 0.05, 12, kCabvRateHz);
    std::vector<double> even =
        resample_cubic(wave, beat.onset_s - kPaddingSeconds, beat.end_s + kPaddingSeconds);
    filter_zero_phase(low_pass, even);
    return even;
}

}  // namespace

VolumePulse volume_pulse(const Trace& cbfv, const Trace* abp, const Beat& beat) {
    std::vector<double> flow = filtered_beat(cbfv, beat);
    const std::vector<double> pressure =
        abp != nullptr ? filtered_beat(*abp, beat) : std::vector<double>(flow.size(), 1);
    if (flow.empty() || pressure.empty()) {
        return {};
    }
    const std::ptrdiff_t onset = std::lround(kPaddingSeconds * kCabvRateHz);
    const std::ptrdiff_t end = onset + std::lround((beat.end_s - beat.onset_s) * kCabvRateHz);
    // Over the beat as much blood leaves as enters.
    const double conductance =
        std::accumulate(flow.begin() + onset, flow.begin() + end, 0.0) /
        std::accumulate(pressure.begin() + onset, pressure.begin() + end, 0.0);
    VolumePulse pulse{.cbfv = {flow.begin() + onset, flow.begin() + end + 1}};
    double volume = 0;
    for (std::size_t i = 0; i < flow.size(); ++i) {
        flow[i] = volume += (flow[i] - conductance * pressure[i]) / kCabvRateHz;
    }
    // Volume is least where the upstroke passes the outflow.
    const std::ptrdiff_t search = std::min<std::ptrdiff_t>((end - onset) / 3, 60);
    const auto least_after = [&](std::ptrdiff_t index) {
        return std::min_element(flow.begin() + index, flow.begin() + index + search);
    };
    pulse.volume.assign(least_after(onset), least_after(end) + 1);
    return pulse;
}

}  // namespace monro::dsp
