#pragma once

#include "dsp/stage/context.h"

#include <vector>

namespace monro::dsp {

/// The valid beats that start in one block, on the clearest channel.
class Rhythm {
public:
    /// One without beats.
    Rhythm() = default;
    /// A channel that is far from the block's `heart_rate` has missed beats, and is passed over.
    Rhythm(Context& context, double end_s, const Reading& heart_rate);

    /// Those of the heart rate.
    [[nodiscard]] const Status& caveats() const { return caveats_; }
    /// From the median interval; NaN with under four beats.
    [[nodiscard]] double rate_hz() const { return rate_hz_; }
    [[nodiscard]] double mean_interval_s() const { return mean_interval_s_; }
    /// The beats stray so far from an even pace that a spectrum loses over 4% of their fundamental.
    [[nodiscard]] bool is_uneven() const;
    /// The mean fundamental of single beats, zero to peak, in any channel's samples from `from_s`
    /// on. NaN unless three beats are whole.
    [[nodiscard]] double amplitude_by_beat(std::span<const float> samples, double from_s,
                                           double sample_hz) const;

private:
    struct Interval {
        double from_s;
        double length_s;
    };

    [[nodiscard]] double delay_of_feet(std::span<const float> samples, double from_s,
                                       double sample_hz) const;

    std::vector<Interval> beats_;
    Status caveats_;
    double rate_hz_ = kNoValue;
    double mean_interval_s_ = kNoValue;
};

}  // namespace monro::dsp
