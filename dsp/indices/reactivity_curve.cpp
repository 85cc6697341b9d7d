#include "dsp/indices/reactivity_curve.h"

#include <algorithm>

namespace monro::dsp {
namespace {

constexpr double kFirstBinMmHg = 40;
constexpr double kBinMmHg = 5;

// PRx levels off far from the optimum, which drags a parabola's vertex aside. The fit is repeated
// with bins weighted by a bell of this standard deviation around the vertex.
constexpr double kNearVertexMmHg = 12;

using BinValues = std::array<double, 16>;

/// Weighted least squares on terms that are made orthogonal.
struct Parabola {
    Parabola(std::span<const double> cpp, const BinValues& z, const BinValues& weights) {
        const auto weighted_sum = [&](const auto& term) {
            double sum = 0;
            for (std::size_t i = 0; i < cpp.size(); ++i) {
                sum += weights[i] * term(i);
            }
            return sum;
        };
        const double total = weighted_sum([](std::size_t) { return 1.0; });
        const double centre = weighted_sum([&](std::size_t i) { return cpp[i]; }) / total;
        const double mean_z = weighted_sum([&](std::size_t i) { return z[i]; }) / total;
        const auto x = [&](std::size_t i) { return cpp[i] - centre; };
        const double xx = weighted_sum([&](std::size_t i) { return x(i) * x(i); });
        const double skew = weighted_sum([&](std::size_t i) { return x(i) * x(i) * x(i); }) / xx;
        const auto square = [&](double offset) { return offset * (offset - skew) - xx / total; };
        bend = weighted_sum([&](std::size_t i) { return square(x(i)) * square(x(i)); });
        const double slope = weighted_sum([&](std::size_t i) { return x(i) * z[i]; }) / xx;
        curvature = weighted_sum([&](std::size_t i) { return square(x(i)) * z[i]; }) / bend;
        const double offset = (skew - slope / curvature) / 2;
        vertex = centre + offset;
        lowest_z = mean_z + slope * offset + curvature * square(offset);
        r_squared = (slope * slope * xx + curvature * curvature * bend) /
                    weighted_sum([&](std::size_t i) { return (z[i] - mean_z) * (z[i] - mean_z); });
        has_minimum = curvature > 0 && vertex > cpp.front() && vertex < cpp.back();
    }

    void place(ReactivityCurve& curve) const {
        curve.optimum = vertex;
        curve.lowest_z = lowest_z;
        curve.curvature = curvature;
    }

    double curvature, vertex, lowest_z, r_squared;
    /// The curvature's variance is that of an observation of weight 1, over this.
    double bend;
    bool has_minimum;
};

void refit_near_vertex(ReactivityCurve& curve, const BinValues& z, const BinValues& counts) {
    BinValues weights{};
    for (std::size_t i = 0; i < curve.cpp.size(); ++i) {
        const double distance = (curve.cpp[i] - curve.optimum) / kNearVertexMmHg;
        weights[i] = counts[i] * std::exp(-distance * distance / 2);
    }
    if (const Parabola near(curve.cpp, z, weights); near.has_minimum) {
        near.place(curve);
    }
}

}  // namespace

double ReactivityCurve::prx_at(double cpp_mmhg) const {
    return std::tanh(lowest_z + curvature * (cpp_mmhg - optimum) * (cpp_mmhg - optimum));
}

double ReactivityCurve::crossing(double prx_limit, int side) const {
    const double at = optimum + side * std::sqrt((std::atanh(prx_limit) - lowest_z) / curvature);
    return at >= cpp.front() - kBinMmHg / 2 && at <= cpp.back() + kBinMmHg / 2 ? at : kNoValue;
}

void ReactivityBins::add(double cpp_mmhg, double z) {
    ++count_;
    const double place = (cpp_mmhg - kFirstBinMmHg) / kBinMmHg;
    if (place >= 0 && place < static_cast<double>(bins_.size())) {
        Bin& bin = bins_[static_cast<std::size_t>(place)];
        ++bin.count;
        bin.cpp += cpp_mmhg;
        bin.z += z;
        bin.z_squares += z * z;
    }
}

ReactivityCurve ReactivityBins::fit(const CurveRules& rules) const {
    ReactivityCurve curve;
    curve.cpp.reserve(bins_.size());
    curve.prx.reserve(bins_.size());
    BinValues z{};
    BinValues counts{};
    double scatter = 0;
    int covered = 0;
    for (const Bin& bin : bins_) {
        if (bin.count > 0 && bin.count >= rules.min_bin_share * count_) {
            z[curve.cpp.size()] = bin.z / bin.count;
            counts[curve.cpp.size()] = bin.count;
            scatter += bin.z_squares - bin.z * bin.z / bin.count;
            curve.prx.push_back(std::tanh(bin.z / bin.count));
            curve.cpp.push_back(bin.cpp / bin.count);
            covered += bin.count;
        }
    }
    // A parabola passes through any three bins.
    if (curve.cpp.size() < 4 || 2 * covered < count_) {
        return curve;
    }
    const Parabola whole(curve.cpp, z, counts);
    // The scatter within the bins says what curvature chance alone would give.
    const double observations = covered / rules.pairs_per_window;
    const double variance = std::max(0.0, scatter) /
                            std::max(2.0, observations - static_cast<double>(curve.cpp.size()));
    if (!whole.has_minimum || whole.r_squared < rules.min_r_squared ||
        whole.curvature < rules.min_significance * std::sqrt(variance / whole.bend)) {
        return curve;
    }
    whole.place(curve);
    curve.r_squared = whole.r_squared;
    const double low = curve.prx_at(curve.optimum);
    const double high = std::max(curve.prx_at(curve.cpp.front()), curve.prx_at(curve.cpp.back()));
    if (high - low >= rules.min_prx_span && low <= 0.6 && high >= -0.3) {
        refit_near_vertex(curve, z, counts);
        refit_near_vertex(curve, z, counts);
    } else {
        curve.optimum = kNoValue;
    }
    return curve;
}

}  // namespace monro::dsp
