#pragma once

#include <algorithm>
#include <limits>
#include <span>

namespace monro::dsp {

/// Of some samples. Missing ones leave the limits alone and make the sum NaN.
struct SampleExtent {
    float min = std::numeric_limits<float>::infinity();
    float max = -std::numeric_limits<float>::infinity();
    float sum = 0;
};

/// Works four samples at a time, in the vector type that GCC and Clang share.
[[nodiscard]] inline SampleExtent extent_of(std::span<const float> samples) {
    using Lanes = float __attribute__((vector_size(16)));
    SampleExtent extent;
    Lanes sum{};
    Lanes min = sum + extent.min;
    Lanes max = sum + extent.max;
    for (; samples.size() >= 4; samples = samples.subspan(4)) {
        const Lanes values{samples[0], samples[1], samples[2], samples[3]};
        min = values < min ? values : min;
        max = values > max ? values : max;
        sum += values;
    }
    for (int lane = 0; lane < 4; ++lane) {
        extent = {std::min(extent.min, min[lane]), std::max(extent.max, max[lane]),
                  extent.sum + sum[lane]};
    }
    for (const float value : samples) {
        extent = {std::min(extent.min, value), std::max(extent.max, value), extent.sum + value};
    }
    return extent;
}

/// Fills `sums` with those of consecutive groups of `group` values, of which there must be enough.
template <class Value, class Sum>
void sum_groups(std::span<const Value> values, std::size_t group, std::span<Sum> sums) {
    // The long loop is the inner one, which is quicker.
    for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i] = values[i * group];
    }
    for (std::size_t part = 1; part < group; ++part) {
        for (std::size_t i = 0; i < sums.size(); ++i) {
            sums[i] += values[i * group + part];
        }
    }
}

[[nodiscard]] bool any_missing(std::span<const float> samples);

/// The mean of the samples that are not missing; NaN unless they are at least half.
[[nodiscard]] double mean_if_half_valid(std::span<const float> samples);

}  // namespace monro::dsp
