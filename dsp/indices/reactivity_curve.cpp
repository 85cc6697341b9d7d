#include "dsp/indices/reactivity_curve.h"

#include <algorithm>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr double kFirstBinMmHg = 40;
constexpr double kBinMmHg = 5;

/// Least squares on centred terms. Leaves the optimum NaN unless the parabola is convex.
void fit_parabola(std::span<const double> z, ReactivityCurve& curve) {
    const auto count = static_cast<double>(z.size());
    const double centre = std::reduce(curve.cpp.begin(), curve.cpp.end()) / count;
    const double mean_z = std::reduce(z.begin(), z.end()) / count;
    double xx = 0;
    for (const double cpp : curve.cpp) {
        xx += (cpp - centre) * (cpp - centre);
    }
    double xq = 0, qq = 0, xz = 0, qz = 0, zz = 0;
    for (std::size_t i = 0; i < z.size(); ++i) {
        const double x = curve.cpp[i] - centre;
        const double q = x * x - xx / count;
        xq += x * q;
        qq += q * q;
        xz += x * (z[i] - mean_z);
        qz += q * (z[i] - mean_z);
        zz += (z[i] - mean_z) * (z[i] - mean_z);
    }
    const double slope = (xz * qq - qz * xq) / (xx * qq - xq * xq);
    curve.curvature = (qz * xx - xz * xq) / (xx * qq - xq * xq);
    if (curve.curvature > 0) {
        const double vertex = -slope / (2 * curve.curvature);
        curve.optimum = centre + vertex;
        curve.lowest_z = mean_z + slope * vertex + curve.curvature * (vertex * vertex - xx / count);
        curve.r_squared = (slope * xz + curve.curvature * qz) / zz;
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
    }
}

ReactivityCurve ReactivityBins::fit(const CurveRules& rules) const {
    ReactivityCurve curve;
    curve.cpp.reserve(bins_.size());
    curve.prx.reserve(bins_.size());
    std::array<double, 16> z{};
    int covered = 0;
    for (const Bin& bin : bins_) {
        if (bin.count > 0 && bin.count >= rules.min_bin_share * count_) {
            z[curve.cpp.size()] = bin.z / bin.count;
            curve.prx.push_back(std::tanh(bin.z / bin.count));
            curve.cpp.push_back(bin.cpp / bin.count);
            covered += bin.count;
        }
    }
    // A parabola passes through any three bins.
    if (curve.cpp.size() < 4 || 2 * covered < count_) {
        return curve;
    }
    fit_parabola(std::span(z).first(curve.cpp.size()), curve);
    if (curve.optimum > curve.cpp.front() && curve.optimum < curve.cpp.back() &&
        curve.r_squared >= rules.min_r_squared) {
        const double low = curve.prx_at(curve.optimum);
        const double high =
            std::max(curve.prx_at(curve.cpp.front()), curve.prx_at(curve.cpp.back()));
        if (high - low >= rules.min_prx_span && low <= 0.6 && high >= -0.3) {
            return curve;
        }
    }
    curve.optimum = kNoValue;
    return curve;
}

}  // namespace monro::dsp
