#pragma once

#include "core/signal/samples.h"

#include <cstdint>
#include <span>
#include <vector>

namespace monro {

/// Places one channel's blocks on an even grid whose sample i is at i / rate seconds.
///
/// A block at the grid's rate moves to the nearest grid point and keeps its values; where clock
/// drift leaves a single point empty, that point is interpolated. Blocks at other rates are
/// interpolated linearly. The result does not depend on how the samples were cut into blocks.
class GridPlacer {
public:
    /// Grid points from `first` on. They may start after a gap, and never overlap earlier ones.
    struct Placed {
        std::int64_t first = 0;
        std::span<const float> values;
    };

    explicit GridPlacer(double rate_hz) : rate_hz_(rate_hz) {}

    /// The result is valid until the next call, and while the block's samples are.
    [[nodiscard]] Placed place(const SampleBlock& block);

private:
    Placed shift(const SampleBlock& block);
    Placed interpolate(const SampleBlock& block);

    double rate_hz_;
    std::int64_t next_ = 0;
    double last_time_s_ = -1e300;
    float last_value_ = kMissing;
    std::vector<float> scratch_;
};

/// The index of the grid point nearest to a time.
[[nodiscard]] std::int64_t nearest_index(double time_s, double rate_hz);
/// The index of the first grid point at or after a time.
[[nodiscard]] std::int64_t first_index_from(double time_s, double rate_hz);

}  // namespace monro
