#include "acquisition/bed/calibration.h"

#include "acquisition/bed/roles.h"
#include "core/signal/error.h"

#include <fmt/chrono.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace monro::acquisition {
namespace {

constexpr double kLargestErrorShare = 0.02;
// An ICP pulse of 1 mmHg from trough to peak has about this standard deviation.
constexpr double kSteadyMmHg = 0.3;
constexpr std::string_view kZeroedNote = "zeroed at ";

std::string present_time() {
    return fmt::format("{:%Y-%m-%d %H:%M} UTC", fmt::gmtime(std::time(nullptr)));
}

}  // namespace

CalibrationPoint average_point(std::span<const float> readings) {
    if (readings.size() < 2 ||
        std::ranges::any_of(readings, [](float value) { return std::isnan(value); })) {
        throw Error(
            "the signal has been missing in the last 2 s; wait until it shows, and try again");
    }
    std::vector<double> sorted(readings.begin(), readings.end());
    std::ranges::sort(sorted);
    const auto count = static_cast<double>(sorted.size());
    CalibrationPoint point{.reading = std::accumulate(sorted.begin(), sorted.end(), 0.0) / count};
    double previous = sorted.front();
    for (const double value : sorted) {
        point.noise += (value - point.reading) * (value - point.reading) / count;
        if (value > previous && (point.resolution == 0 || value - previous < point.resolution)) {
            point.resolution = value - previous;
        }
        previous = value;
    }
    point.noise = std::sqrt(point.noise);
    return point;
}

ChannelCalibration zero_at(ChannelCalibration calibration, const CalibrationPoint& point) {
    const double to_mmhg = factor_for_role(calibration.unit, Role::Icp).value_or(0);
    const double noise_mmhg = std::abs(calibration.line.gain) * to_mmhg * point.noise;
    if (noise_mmhg > kSteadyMmHg) {
        throw Error(
            fmt::format("the pressure is not steady (it varies by {:.1f} mmHg); open the "
                        "transducer to air, wait 2 s and zero again",
                        noise_mmhg));
    }
    calibration.line.offset = -calibration.line.gain * point.reading;
    const std::size_t earlier = calibration.note.find(kZeroedNote);
    if (earlier != std::string::npos) {
        calibration.note.erase(earlier);
    } else if (!calibration.note.empty()) {
        calibration.note += "; ";
    }
    calibration.note +=
        fmt::format("{}a reading of {:.6g}, {}", kZeroedNote, point.reading, present_time());
    return calibration;
}

ChannelCalibration through_points(const CalibrationPoint& first, double first_value,
                                  const CalibrationPoint& second, double second_value,
                                  const std::string& unit) {
    if (first_value == second_value) {
        throw Error("the two points need different values");
    }
    const double span = second.reading - first.reading;
    const double error = std::max({first.noise, second.noise, first.resolution, second.resolution});
    if (!(error < kLargestErrorShare * std::abs(span))) {
        throw Error(
            fmt::format("the readings differ by {:.3g} and vary by {:.3g}; use steadier points, or "
                        "points further apart",
                        std::abs(span), error));
    }
    const double gain = (second_value - first_value) / span;
    return {unit,
            {gain, first_value - gain * first.reading},
            fmt::format("readings of {:.6g} and {:.6g} are {:g} and {:g} {}, {}", first.reading,
                        second.reading, first_value, second_value, unit, present_time())};
}

}  // namespace monro::acquisition
