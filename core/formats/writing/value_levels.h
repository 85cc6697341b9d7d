#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace monro::formats {

/// Learns a channel's range, and whether its values are the even levels of a converter or of a
/// fixed number of decimals. Integer formats store such values without loss.
class ValueLevels {
public:
    void add(std::span<const float> values);

    [[nodiscard]] std::uint64_t valid() const { return valid_; }
    /// Both are 0 without a valid sample.
    [[nodiscard]] double lowest() const { return valid_ > 0 ? lowest_ : 0; }
    [[nodiscard]] double highest() const { return valid_ > 0 ? highest_ : 0; }
    [[nodiscard]] double magnitude() const;
    /// What a sample's own precision leaves open at the channel's magnitude.
    [[nodiscard]] double resolution() const;
    /// The distance between even levels; absent where there are none, or over 65 536 are in use.
    [[nodiscard]] std::optional<double> step() const;

private:
    void remember(float value);

    std::uint64_t valid_ = 0;
    float lowest_ = std::numeric_limits<float>::infinity();
    float highest_ = -std::numeric_limits<float>::infinity();
    /// Distinct values, hashed with open addressing; NaN is a free slot.
    std::vector<float> table_;
    std::size_t distinct_ = 0;
};

}  // namespace monro::formats
