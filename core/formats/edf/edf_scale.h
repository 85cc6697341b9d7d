#pragma once

#include "core/formats/writing/frames.h"

namespace monro::formats {

/// A signal's range as the header states it, and the counts that follow from those words.
struct EdfScale {
    std::string physical_min;
    std::string physical_max;
    int digital_min = 0;
    int digital_max = 0;
    Quantiser quantiser;
};

/// Keeps the channel's own levels where the counts allow it. No value reaches a digital limit.
/// With `has_missing`, the minimum lies far below the values, so that a program that takes it for a
/// sample does not show a likely one.
[[nodiscard]] EdfScale edf_scale(const ValueLevels& levels, bool has_missing,
                                 std::size_t sample_bytes);

}  // namespace monro::formats
