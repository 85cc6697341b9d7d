#pragma once

#include "core/signal/results.h"

#include <array>
#include <optional>
#include <span>
#include <vector>

// After Ziolkowski, Kasprowicz, Czosnyka and Czosnyka, doi 10.1007/s00701-023-05839-5.
namespace monro::dsp {

inline constexpr std::size_t kCabvPoints = 200;
using CabvParameters = std::array<double, 27>;

/// What each of CabvParameters is; mAUD comes first. Distances are vertical, a region's mean is
/// over its own points, and an empty region gives 0.
[[nodiscard]] const std::vector<Quantity>& cabv_quantities();

/// A pulse of cerebral arterial blood volume, with both axes scaled to run from 0 to 1.
struct CabvPulse {
    std::vector<double> points;
    std::size_t apex = 0;
    /// The mean distance above the triangle's rising side, over the points that lie above it.
    double maud = 0;
    CabvParameters parameters{};
};

/// `volume` runs from one minimum to the next. Nothing if it never rises above the line between
/// them.
[[nodiscard]] std::optional<CabvPulse> compare_with_triangle(std::span<const double> volume);

}  // namespace monro::dsp
