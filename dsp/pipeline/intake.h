#pragma once

#include "dsp/stage/context.h"

#include <deque>
#include <vector>

namespace monro::dsp {

/// Holds one channel's samples, on the analysis grid, until the pipeline's clock reaches them.
class Intake {
public:
    explicit Intake(Signal& signal);

    void add(const SampleBlock& block);
    /// Nothing that comes later can change the signal before this time.
    [[nodiscard]] double known_until_s() const { return known_until_s_; }
    /// Extends the signal's raw trace to `time_s`, with missing samples where none came.
    void release_until(double time_s);

private:
    /// Samples from grid index `first` on.
    struct Run {
        std::int64_t first = 0;
        std::vector<float> values;
    };
    struct HeldSample {
        double from_s = 0;
        double until_s = 0;
        float value = kMissing;
    };

    void queue(std::int64_t first, std::span<const float> values);
    void queue_averaged(const GridPlacer::Placed& placed);
    void release_held(std::int64_t end);

    Trace* trace_;
    bool held_;
    int decimation_;
    GridPlacer placer_;
    double known_until_s_ = 0;
    std::deque<Run> runs_;
    std::deque<HeldSample> held_samples_;
    // The group of samples that is being averaged into one.
    std::int64_t group_ = -1;
    int group_size_ = 0;
    double group_sum_ = 0;
};

}  // namespace monro::dsp
