#pragma once

namespace monro::ui {

/// The vertical range of a wave.
struct WaveScale {
    double low = 0;
    double high = 1;

    /// Round limits that hold the values with room to spare, at least `least_span` apart.
    [[nodiscard]] static WaveScale around(double min, double max, double least_span);
    [[nodiscard]] bool holds(double min, double max) const { return min >= low && max <= high; }
};

}  // namespace monro::ui
