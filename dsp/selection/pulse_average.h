#pragma once

#include "core/signal/results.h"

#include <span>
#include <vector>

namespace monro::dsp {

/// What the average needs of a valid beat.
struct PulseMark {
    /// The steepest rise, on which pulses are aligned.
    double upstroke_s = 0;
    float interval_s = 0;
    /// NaN where it is unknown.
    float amplitude = kMissing;
};

struct MeanPulse {
    /// From the steepest rise.
    std::vector<double> times_ms;
    /// Above the foot of the mean pulse.
    std::vector<double> mean;
    /// Between the pulses, each less its own mean.
    std::vector<double> standard_deviation;
    int beats = 0;
};

/// Averages the pulses of a wave over the median beat's length. It leaves out those with a missing
/// sample, and jolts: those over three times the amplitude of the beats around them.
class PulseAverage {
public:
    /// `marks` are in time order.
    PulseAverage(double rate_hz, std::span<const PulseMark> marks);

    /// Samples on the grid of `rate_hz`, from the one at `first` / rate seconds.
    void add(std::int64_t first, std::span<const float> values);
    [[nodiscard]] MeanPulse result() const;

private:
    void add_pulse(double position);

    double rate_hz_;
    /// Samples of the wave to a point of the pulse.
    double stride_;
    std::vector<PulseMark> marks_;
    std::size_t next_mark_ = 0;
    std::int64_t first_ = 0;
    std::vector<float> recent_;
    std::vector<double> pulse_, sums_, squares_;
    int beats_ = 0;
};

}  // namespace monro::dsp
