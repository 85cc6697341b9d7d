#pragma once

#include <deque>

namespace monro::acquisition {

/// Fits the host's clock as a straight line of a device's clock, from when samples arrive.
///
/// Nothing arrives early, so the line is the lower envelope of the last 20 minutes' arrivals
/// (the linear programme of Moon, Skelly and Towsley, INFOCOM 1999). Late ones do not move it.
class DriftFit {
public:
    /// Crystals stay within this drift; more is believed only once jitter cannot explain it.
    static constexpr double kCrystalDrift = 300e-6;
    static constexpr double kLargestDrift = 0.07;

    /// `jitter_s` is what the envelope itself may wander by, and `shortest_s` the least span over
    /// which a larger drift is believed.
    DriftFit(double jitter_s, double shortest_s) : jitter_s_(jitter_s), shortest_s_(shortest_s) {}

    void add(double device_s, double arrival_s);
    /// Forgets the offset. The drift stands until there is a better one.
    void restart();

    [[nodiscard]] bool empty() const { return points_.empty(); }
    /// Not while empty.
    [[nodiscard]] double host_s(double device_s) const {
        return device_s * (1 + slope_) + offset_s_;
    }
    /// Host seconds per device second, less 1.
    [[nodiscard]] double slope() const { return slope_; }

private:
    struct Point {
        double device_s;
        double lead_s;  ///< Arrival less device time.
    };

    void refit();

    double jitter_s_;
    double shortest_s_;
    /// The earliest arrival in each stretch of device time.
    std::deque<Point> points_;
    double arrivals_ = 0;
    double stretch_end_s_ = 0;
    double earlier_slope_ = 0;
    double slope_ = 0;
    double offset_s_ = 0;
};

}  // namespace monro::acquisition
