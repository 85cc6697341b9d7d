#include "core/formats/common/limits.h"

#include "core/signal/error.h"

#include <fmt/core.h>

namespace monro::formats {

void check_channel_count(std::size_t count) {
    if (count > kMaxChannels) {
        throw Error(fmt::format("it has {} channels; the limit is {}", count, kMaxChannels));
    }
}

void check_rate(double rate_hz) {
    if (!(rate_hz >= 1 / kMaxDurationSeconds && rate_hz <= kMaxRateHz)) {
        throw Error(fmt::format("a sample rate of {:g} Hz is not possible; the limit is {:.0f} Hz",
                                rate_hz, kMaxRateHz));
    }
}

}  // namespace monro::formats
