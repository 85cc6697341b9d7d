#include "dsp/cabv/tally.h"

#include "dsp/pulse/peak_model.h"

#include <algorithm>

namespace monro::dsp {

void CabvTally::accept(const CabvPulse& pulse, std::span<const double> cbfv, double duration_s,
                       double mean_cbfv) {
    ++pulses_;
    duration_s_ += duration_s;
    cbfv_sum_ += mean_cbfv;
    std::ranges::transform(sums_, pulse.parameters, sums_.begin(), std::plus());
    std::ranges::transform(points_, pulse.points, points_.begin(), std::plus());
    for (std::size_t i = 0; i < kCabvPoints; ++i) {
        cbfv_points_[i] +=
            value_at(cbfv, static_cast<double>(i * (cbfv.size() - 1)) / (kCabvPoints - 1));
    }
}

void CabvTally::drop(const Status& reason) {
    ++dropped_[reason];
}

Figure CabvTally::summary(double length_s) const {
    Figure figure{.time_s = length_s};
    double dropped = 0;
    double clipped = 0;
    for (const auto& [reason, count] : dropped_) {
        figure.readings[std::string(kDroppedPrefix) + reason.text()].value = count;
        dropped += count;
        clipped += reason.has(Cause::Clipped) ? count : 0;
    }
    const double cbfv = pulses_ > 0 ? cbfv_sum_ / pulses_ : kNoValue;
    figure.readings["pulses"].value = pulses_;
    figure.readings["dropped"].value = dropped;
    figure.readings["coverage"].value = 100 * duration_s_ / std::max(length_s, 1.0);
    figure.readings["cbfv"].value = cbfv;

    // Where many beats saturate, those that are left are the small ones.
    const bool saturated = clipped > 0.1 * (pulses_ + dropped);
    const bool given = !saturated && pulses_ >= 3 && 2 * duration_s_ >= length_s;
    if (!given) {
        figure.note = saturated ? "CBFV saturates" : "clean pulses fill under half of the time";
    } else if (cbfv < 30 || cbfv > 120) {
        figure.note = "mean CBFV outside 30-120 cm/s";
    }
    for (std::size_t i = 0; i < sums_.size(); ++i) {
        figure.readings[cabv_quantities()[i].name] = {given ? sums_[i] / pulses_ : kNoValue,
                                                      figure.note};
    }
    if (const auto mean = given ? compare_with_triangle(points_) : std::nullopt) {
        figure.curves["pulse"] = mean->points;
        for (const double sum : cbfv_points_) {
            figure.curves["cbfv"].push_back(sum / pulses_);
        }
        figure.readings["apex"].value = static_cast<double>(mean->apex) / (kCabvPoints - 1);
    }
    return figure;
}

}  // namespace monro::dsp
