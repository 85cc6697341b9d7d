#include "ui/bedside/wave_scale.h"

#include <algorithm>
#include <cmath>

namespace monro::ui {

WaveScale WaveScale::around(double min, double max, double least_span) {
    const double span = std::max({1.15 * (max - min), least_span, 1e-6});
    const double decade = std::pow(10.0, std::floor(std::log10(span / 8)));
    const double ratio = span / 8 / decade;
    const double step = decade * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
    const double middle = (min + max) / 2;
    return {step * std::floor((middle - span / 2) / step),
            step * std::ceil((middle + span / 2) / step)};
}

}  // namespace monro::ui
