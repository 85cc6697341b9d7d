#include "dsp/cabv/triangle.h"

#include "dsp/pulse/peak_model.h"

#include <algorithm>
#include <cmath>

namespace monro::dsp {

std::optional<CabvPulse> compare_with_triangle(std::span<const double> volume) {
    constexpr int count = 200;
    CabvPulse pulse;
    for (int i = 0; i < count && volume.size() > 2; ++i) {
        const double share = i / (count - 1.0);
        pulse.points.push_back(value_at(volume, share * static_cast<double>(volume.size() - 1)) -
                               std::lerp(volume.front(), volume.back(), share));
    }
    const auto top = std::ranges::max_element(pulse.points);
    if (top == pulse.points.end() || !(*top > 0)) {
        return std::nullopt;
    }
    pulse.apex = static_cast<std::size_t>(top - pulse.points.begin());
    const double height = *top;
    int above = 0;
    for (std::size_t i = 0; i < pulse.points.size(); ++i) {
        pulse.points[i] /= height;
        const double distance =
            pulse.points[i] - static_cast<double>(i) / static_cast<double>(pulse.apex);
        if (i < pulse.apex && distance > 0) {
            pulse.maud += distance;
            ++above;
        }
    }
    pulse.maud /= std::max(above, 1);
    return pulse;
}

}  // namespace monro::dsp
