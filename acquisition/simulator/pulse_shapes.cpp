#include "acquisition/simulator/pulse_shapes.h"

#include <algorithm>
#include <cmath>

namespace monro::acquisition {

PulseShape::PulseShape(std::vector<Turn> turns, double period_s)
    : turns_(std::move(turns)), period_s_(period_s) {
    const double stretch = std::min(std::sqrt(period_s / 0.85), period_s / 0.55);
    for (Turn& turn : turns_) {
        turn.time_s *= stretch;
    }
}

double PulseShape::at(double time_s) const {
    Turn from{0, 0};
    for (const Turn& to : turns_) {
        if (time_s < to.time_s) {
            const double x = (time_s - from.time_s) / (to.time_s - from.time_s);
            return from.height + (to.height - from.height) * x * x * (3 - 2 * x);
        }
        from = to;
    }
    // Level at the last peak, steepest soon after it, and still falling at the next foot.
    const double x = (time_s - from.time_s) / (period_s_ - from.time_s);
    return from.height * (1 - x * x) / (1 + 3 * x * x);
}

double PulseShape::mean() const {
    constexpr int points = 64;
    double sum = 0;
    for (int i = 0; i < points; ++i) {
        sum += at(period_s_ * (i + 0.5) / points);
    }
    return sum / points;
}

PulseShape icp_shape(double p2p1, double period_s) {
    const double p3 = 0.8 * p2p1;
    return {{{0.131, 1},
             {0.19, 0.92 * std::min(1.0, p2p1)},
             {0.256, p2p1},
             {0.34, 0.92 * p3},
             {0.389, p3}},
            period_s};
}

PulseShape abp_shape(double period_s) {
    return {{{0.12, 1}, {0.32, 0.38}, {0.37, 0.45}}, period_s};
}

PulseShape cbfv_shape(double period_s) {
    return {{{0.1, 1}, {0.18, 0.7}, {0.22, 0.72}, {0.33, 0.33}, {0.39, 0.42}}, period_s};
}

PulseShape ppg_shape(double period_s) {
    return {{{0.18, 1}, {0.38, 0.47}, {0.44, 0.5}}, period_s};
}

}  // namespace monro::acquisition
