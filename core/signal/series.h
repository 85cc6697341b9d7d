#pragma once

#include "core/signal/reader.h"

#include <limits>
#include <span>
#include <vector>

namespace monro {

/// Part of one channel, held in memory at an even rate, with kMissing in its gaps.
struct Series {
    double start_s = 0;
    double rate_hz = 0;
    std::vector<float> values;
};

/// Reads the samples from `from_s` up to `to_s` of the given channels, each at its nominal rate and
/// starting at the same time. Throws Error for an irregular channel or over 200 million samples.
[[nodiscard]] std::vector<Series> read_series(Reader& reader, std::span<const ChannelId> channels,
                                              double from_s = 0,
                                              double to_s = std::numeric_limits<double>::infinity(),
                                              const Progress& progress = {});

}  // namespace monro
