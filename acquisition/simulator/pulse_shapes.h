#pragma once

#include <vector>

namespace monro::acquisition {

/// One beat of a wave: cubic pieces through its turning points, then a decay to 0 at the beat's
/// end.
class PulseShape {
public:
    struct Turn {
        double time_s;
        double height;
    };

    /// The times are those of a beat of 0.85 s; systole shortens with the square root of the
    /// period.
    PulseShape(std::vector<Turn> turns, double period_s);

    [[nodiscard]] double at(double time_s) const;
    [[nodiscard]] double mean() const;

private:
    std::vector<Turn> turns_;
    double period_s_;
};

/// P1 has height 1.
[[nodiscard]] PulseShape icp_shape(double p2p1, double period_s);
[[nodiscard]] PulseShape abp_shape(double period_s);
[[nodiscard]] PulseShape cbfv_shape(double period_s);
[[nodiscard]] PulseShape ppg_shape(double period_s);

}  // namespace monro::acquisition
