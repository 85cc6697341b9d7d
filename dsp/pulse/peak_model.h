#pragma once

#include "core/signal/status.h"

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

namespace monro::dsp {

/// The span of beats behind an averaged pulse.
inline constexpr double kAveragedSeconds = 30;
/// No peaks are given where P2/P1 is expected to be further out than this.
inline constexpr double kLargestRatioError = 0.1;

/// Each lies on a peak or a shoulder. The time and height of P3 are NaN where it has neither.
struct PulsePeaks {
    /// From the pulse's first sample.
    double foot_ms = 0;
    std::array<double, 3> time_ms{};
    /// Above the foot, in the pulse's unit.
    std::array<double, 3> height{};
    /// The mean error of P2/P1 in such pulses, for subjects that the model has not seen.
    double expected_error = 0;

    [[nodiscard]] double confidence() const { return 1 - expected_error / kLargestRatioError; }
    [[nodiscard]] double p2p1() const { return height[1] / height[0]; }
    [[nodiscard]] double latency_ms(std::size_t peak) const { return time_ms.at(peak) - foot_ms; }
};

/// By rule, from the order of the peaks' heights. The numbers are those of the outputs.
enum class ShapeClass : std::uint8_t { Unknown, P1Dominant, P1Overtaken, P1Lowest, Rounded };
/// By how many of the later heights stand above the first.
[[nodiscard]] ShapeClass shape_of(std::span<const double> heights);
/// "P1 dominant".
[[nodiscard]] std::string_view shape_name(ShapeClass shape);

struct PulseForm {
    /// From the pulse's first sample.
    double foot_ms = 0;
    /// From the foot to the highest point. Both are 0 where there is no rise.
    double time_to_peak_ms = 0;
    double amplitude = 0;
    /// In the pulse's unit.
    double foot = 0;
    ShapeClass shape = ShapeClass::Unknown;
    std::optional<PulsePeaks> peaks;
    /// Why there are no peaks: NoPulse, NoisyPulse, RoundedPulse, TwoPeaks or PeaksUnclear.
    Cause lack = Cause::NoPulse;

    /// In the pulse's unit a second.
    [[nodiscard]] double rise_slope() const { return 1000 * amplitude / time_to_peak_ms; }
};

/// The coefficients that training/train_peak_model.py writes.
struct PeakModel {
    struct Coefficients;
    std::shared_ptr<const Coefficients> coefficients;

    /// The one in resources/pulse.
    [[nodiscard]] static const PeakModel& shipped();
    /// Throws Error for a file that is no model of a known version.
    [[nodiscard]] static PeakModel load(const std::filesystem::path& path);
};

/// Describes one averaged ICP pulse. `scatter`, if given, is an instance of its noise, as long as
/// it. `resolution` is the step between the values that were averaged.
[[nodiscard]] PulseForm describe_pulse(std::span<const double> pulse, double rate_hz,
                                       const PeakModel& model = PeakModel::shipped(),
                                       std::span<const double> scatter = {}, double resolution = 0);

/// Linear interpolation at a position in samples, level beyond the ends.
template <class Value>
[[nodiscard]] double value_at(std::span<const Value> values, double position) {
    if (!(position > 0)) {
        return values.front();
    }
    if (position >= static_cast<double>(std::ssize(values) - 1)) {
        return values.back();
    }
    // Signed numbers convert more quickly.
    const auto below = static_cast<std::ptrdiff_t>(position);
    const Value* const pair = values.data() + below;
    return pair[0] + (position - static_cast<double>(below)) * (pair[1] - pair[0]);
}

}  // namespace monro::dsp
