#pragma once

#include <array>
#include <optional>
#include <span>

namespace monro::dsp {

struct PulsePeaks {
    /// From the pulse's first sample.
    double foot_ms = 0;
    std::array<double, 3> time_ms{};
    double foot = 0;
    /// Above the foot, in the pulse's unit.
    std::array<double, 3> height{};

    [[nodiscard]] double p2p1() const { return height[1] / height[0]; }
};

/// P1, P2 and P3 of one averaged ICP pulse, by the model in resources/pulse. Nothing for a pulse
/// unlike those that it was fitted to.
[[nodiscard]] std::optional<PulsePeaks> find_peaks(std::span<const double> pulse, double rate_hz);

/// Linear interpolation at a position in samples, level beyond the ends.
template <class Value>
[[nodiscard]] double value_at(std::span<const Value> values, double position) {
    if (!(position > 0)) {
        return values.front();
    }
    if (position >= static_cast<double>(values.size() - 1)) {
        return values.back();
    }
    const auto below = static_cast<std::size_t>(position);
    return values[below] +
           (position - static_cast<double>(below)) * (values[below + 1] - values[below]);
}

}  // namespace monro::dsp
