#pragma once

#include <cstdint>
#include <span>
#include <vector>

// Lossless packing of floats. Sample i is the float nearest to base + step * n[i], with a
// correction added to its bit pattern. Readings from a converter or from decimal text lie on such a
// lattice and need almost no corrections; other floats are all correction.
namespace monro::store {

struct Packing {
    double base = 0;
    double step = 0;
    /// How many running sums turn the stored differences into n.
    std::int64_t sums = 0;
};

struct PackedSamples {
    Packing packing;
    std::vector<unsigned char> data;
};

/// `times_s` is empty, or holds the time of each value.
[[nodiscard]] PackedSamples pack_samples(std::span<const float> values,
                                         std::span<const double> times_s);
/// Fills `values` and `times_s`, which have the sizes that were packed. False for damaged data.
[[nodiscard]] bool unpack_samples(const Packing& packing, std::span<const unsigned char> data,
                                  std::span<float> values, std::span<double> times_s);

}  // namespace monro::store
