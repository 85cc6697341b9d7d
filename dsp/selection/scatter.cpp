#include "dsp/selection/scatter.h"

#include <algorithm>
#include <numeric>

namespace monro::dsp {

Scatter scatter_of(std::span<const double> x, std::span<const double> y) {
    Scatter pairs;
    for (std::size_t i = 0; i < std::min(x.size(), y.size()); ++i) {
        if (std::isfinite(x[i] + y[i])) {
            pairs.x.push_back(x[i]);
            pairs.y.push_back(y[i]);
        }
    }
    const auto varies = [](const std::vector<double>& values) {
        const auto [low, high] = std::ranges::minmax(values);
        return high - low > 1e-12 * std::abs(high);
    };
    if (pairs.x.size() < 3 || !varies(pairs.x) || !varies(pairs.y)) {
        return pairs;
    }
    const auto count = static_cast<double>(pairs.x.size());
    const double mean_x = std::accumulate(pairs.x.begin(), pairs.x.end(), 0.0) / count;
    const double mean_y = std::accumulate(pairs.y.begin(), pairs.y.end(), 0.0) / count;
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (std::size_t i = 0; i < pairs.x.size(); ++i) {
        xx += (pairs.x[i] - mean_x) * (pairs.x[i] - mean_x);
        xy += (pairs.x[i] - mean_x) * (pairs.y[i] - mean_y);
        yy += (pairs.y[i] - mean_y) * (pairs.y[i] - mean_y);
    }
    pairs.correlation = xy / std::sqrt(xx * yy);
    pairs.slope = xy / xx;
    pairs.intercept = mean_y - pairs.slope * mean_x;
    return pairs;
}

}  // namespace monro::dsp
