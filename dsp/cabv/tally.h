#pragma once

#include "dsp/cabv/triangle.h"

#include <map>
#include <string>

namespace monro::dsp {

/// The setting that chooses the outflow: "steady" or "pulsatile".
inline constexpr const char* kCabvOutflowSetting = "cabv.outflow";

/// The figures that sum up a recording, for the first and the second CBFV channel. Their readings
/// are the 27 parameters by name, pulses, dropped, coverage (% of the time in accepted pulses),
/// cbfv (their mean flow velocity) and a count for each reason, named kDroppedPrefix + reason.
/// The curve "pulse" is the mean pulse, with the reading apex; "cbfv" is their mean flow velocity
/// in cm/s, from the beat's onset to its end.
inline constexpr std::array kCabvSummaries{"cabv_summary", "cabv_summary_2"};
inline constexpr std::string_view kDroppedPrefix = "dropped: ";

/// Sums up the pulses of one channel.
class CabvTally {
public:
    void accept(const CabvPulse& pulse, std::span<const double> cbfv, double duration_s,
                double mean_cbfv);
    void drop(const Status& reason);

    /// Over a recording of this length. The note says why the parameters are withheld, or warns.
    [[nodiscard]] Figure summary(double length_s) const;

private:
    double pulses_ = 0;
    double duration_s_ = 0;
    double cbfv_sum_ = 0;
    CabvParameters sums_{};
    std::array<double, kCabvPoints> points_{};
    std::array<double, kCabvPoints> cbfv_points_{};
    std::map<Status, double> dropped_;
};

}  // namespace monro::dsp
