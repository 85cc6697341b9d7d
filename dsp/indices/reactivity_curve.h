#pragma once

#include "core/signal/results.h"

#include <array>
#include <vector>

namespace monro::dsp {

/// What a fit must meet to be accepted.
struct CurveRules {
    double min_bin_share = 0;
    double min_prx_span = 0;
    double min_r_squared = 0;
    /// The least curvature, in its standard errors.
    double min_significance = 0;
    /// How many successive pairs share one PRx window, and so count as one observation.
    double pairs_per_window = 1;
};

/// A parabola through Fisher-transformed PRx against CPP.
struct ReactivityCurve {
    /// The bins that were used: mean CPP, and PRx transformed back.
    std::vector<double> cpp;
    std::vector<double> prx;
    /// NaN unless the fit is accepted.
    double optimum = kNoValue;
    double lowest_z = 0;
    double curvature = 0;
    double r_squared = 0;

    [[nodiscard]] double prx_at(double cpp_mmhg) const;
    /// Where the curve crosses a PRx, below (side -1) or above (+1) the optimum. NaN where that
    /// is more than half a bin beyond the data.
    [[nodiscard]] double crossing(double prx_limit, int side) const;
};

/// Pairs of CPP and Fisher-transformed PRx in bins of 5 mmHg from 40 to 120.
class ReactivityBins {
public:
    void add(double cpp_mmhg, double z);
    [[nodiscard]] int count() const { return count_; }
    [[nodiscard]] ReactivityCurve fit(const CurveRules& rules) const;

private:
    struct Bin {
        int count = 0;
        double cpp = 0;
        double z = 0;
        double z_squares = 0;
    };
    std::array<Bin, 16> bins_{};
    int count_ = 0;
};

}  // namespace monro::dsp
