#include "dsp/nicp/ppg_features.h"

#include "dsp/pulse/peak_model.h"

#include <algorithm>

namespace monro::dsp {

std::optional<PpgFeatures> ppg_features(std::span<const double> pulse, double rate_hz) {
    const auto peak = static_cast<std::size_t>(std::ranges::max_element(pulse) - pulse.begin());
    if (peak == 0) {
        return std::nullopt;
    }
    const double half = (pulse.front() + pulse[peak]) / 2;
    if (pulse.back() >= half) {
        return std::nullopt;
    }
    const auto crossing = [&](std::size_t i) {
        return static_cast<double>(i) + (half - pulse[i]) / (pulse[i + 1] - pulse[i]);
    };
    std::size_t up = peak;
    while (up > 0 && pulse[up] >= half) {
        --up;
    }
    std::size_t down = peak;
    while (pulse[down + 1] >= half) {
        ++down;
    }
    constexpr double reach_s = 0.02;
    const double middle = crossing(up);
    const double gained =
        value_at(pulse, middle + reach_s * rate_hz) - value_at(pulse, middle - reach_s * rate_hz);
    return PpgFeatures{pulse[peak] - pulse.front(), (crossing(down) - middle) / rate_hz,
                       static_cast<double>(peak) / rate_hz,
                       static_cast<double>(pulse.size() - 1 - peak) / rate_hz,
                       gained / (2 * reach_s)};
}

}  // namespace monro::dsp
