#include "dsp/stage/extent.h"

#include "core/signal/results.h"

#include <array>
#include <cmath>

namespace monro::dsp {

bool any_missing(std::span<const float> samples) {
    // A loop that does not stop early vectorises.
    int found = 0;
    for (const float sample : samples) {
        found |= std::isnan(sample) ? -1 : 0;
    }
    return found != 0;
}

double mean_if_half_valid(std::span<const float> samples) {
    // Independent sums vectorise; a missing sample spoils them and sends us the slow way.
    std::array<double, 8> lanes{};
    std::size_t i = 0;
    for (; i + lanes.size() <= samples.size(); i += lanes.size()) {
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
            lanes[lane] += samples[i + lane];
        }
    }
    double sum = 0;
    for (; i < samples.size(); ++i) {
        sum += samples[i];
    }
#pragma GCC unroll 8
    for (const double lane : lanes) {
        sum += lane;
    }
    std::size_t valid = samples.size();
    if (!std::isfinite(sum)) {
        sum = 0;
        valid = 0;
        for (const float sample : samples) {
            if (std::isfinite(sample)) {
                sum += sample;
                ++valid;
            }
        }
    }
    return valid > 0 && 2 * valid >= samples.size() ? sum / static_cast<double>(valid) : kNoValue;
}

}  // namespace monro::dsp
