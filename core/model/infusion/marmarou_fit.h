#pragma once

#include "core/model/infusion/infusion_fit.h"

#include <array>

namespace monro::model {

/// Marmarou's curve for one infusion and its recovery.
struct MarmarouCurve {
    /// Logarithms keep the first three positive. Headroom is the baseline less p0.
    enum Unknown : std::size_t { LogRout, LogElastance, LogHeadroom, Baseline, Unknowns };
    using Values = std::array<double, Unknowns>;

    Infusion infusion;
    Values unknowns{};

    [[nodiscard]] double icp_at(double time_s) const;
};

struct WeightedMean : MeanPressure {
    /// One over its standard deviation, in any unit.
    double weight = 1;
};

/// Moves the curve to the nearest least-squares optimum, and returns its weighted sum of squares.
double fit_marmarou(MarmarouCurve& curve, std::span<const WeightedMean> means);
/// Half of each unknown's 95% interval, allowing for slow waves; NaN where there is none.
[[nodiscard]] MarmarouCurve::Values marmarou_intervals(const MarmarouCurve& curve,
                                                       std::span<const WeightedMean> means);

}  // namespace monro::model
