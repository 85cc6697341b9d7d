#include "dsp/cabv/triangle.h"

#include "core/signal/text.h"
#include "dsp/pulse/peak_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monro::dsp {
namespace {

constexpr double kCabvStep = 1.0 / (kCabvPoints - 1);

/// Distances between the pulse and its triangle.
struct Region {
    double points = 0;
    double sum = 0;
    double max = 0;

    [[nodiscard]] Region operator+(const Region& other) const {
        return {points + other.points, sum + other.sum, std::max(max, other.max)};
    }
    [[nodiscard]] double mean() const { return sum / std::max(points, 1.0); }
    [[nodiscard]] double area() const { return sum * kCabvStep; }
};

CabvParameters parameters_of(const CabvPulse& pulse) {
    const double apex = static_cast<double>(pulse.apex) * kCabvStep;
    // Ascending upper and lower, then descending upper and lower.
    std::array<Region, 4> parts{};
    for (std::size_t i = 0; i < kCabvPoints; ++i) {
        const double phase = static_cast<double>(i) * kCabvStep;
        const bool rising = i < pulse.apex;
        const double gap = pulse.points[i] - (rising ? phase / apex : (1 - phase) / (1 - apex));
        // A point on the triangle, but for rounding, is in no region.
        if (std::abs(gap) > 1e-9) {
            Region& part = parts[(rising ? 0U : 2U) + (gap > 0 ? 0U : 1U)];
            part = part + Region{1, std::abs(gap), std::abs(gap)};
        }
    }
    const Region ascending = parts[0] + parts[1];
    const Region descending = parts[2] + parts[3];
    CabvParameters parameters{};
    auto* next = parameters.data();
    for (const Region& region : {parts[0], parts[1], parts[2], parts[3], parts[0] + parts[2],
                                 parts[1] + parts[3], ascending + descending}) {
        next = std::ranges::copy(std::array{region.mean(), region.max, region.area()}, next).out;
    }
    std::ranges::copy(std::array{ascending.mean(), ascending.area(), apex, descending.mean(),
                                 descending.area(), 1 - apex},
                      next);
    return parameters;
}

}  // namespace

const std::vector<Quantity>& cabv_quantities() {
    static const std::vector<Quantity> quantities = [] {
        std::vector<Quantity> all;
        const auto add = [&](const std::string& code, const char* measure, const char* where) {
            all.push_back(
                {"cabv_" + to_lower(code), "CaBV " + code, "",
                 fmt::format("{} of the blood-volume pulse {} its triangle.", measure, where), 3});
        };
        const std::array<std::pair<std::string, const char*>, 7> regions{
            {{"AU", "above the rising side of"},
             {"AL", "below the rising side of"},
             {"DU", "above the falling side of"},
             {"DL", "below the falling side of"},
             {"U", "above"},
             {"L", "below"},
             {"W", "on either side of"}}};
        for (const auto& [code, where] : regions) {
            add("m" + code + "D", "Mean distance", where);
            add("max" + code + "D", "Greatest distance", where);
            add(code + "A", "Area", where);
        }
        for (const auto& [code, where] : {std::pair(std::string("A"), "along the rising side of"),
                                          {"D", "along the falling side of"}}) {
            add("m" + code + "D", "Mean distance", where);
            add(code + "A", "Area", where);
            add(code + "T", "Share of the duration", where);
        }
        return all;
    }();
    return quantities;
}

std::optional<CabvPulse> compare_with_triangle(std::span<const double> volume) {
    if (volume.size() < 3) {
        return std::nullopt;
    }
    CabvPulse pulse{.points = std::vector<double>(kCabvPoints, 0)};
    for (std::size_t i = 1; i + 1 < kCabvPoints; ++i) {
        const double share = static_cast<double>(i) * kCabvStep;
        pulse.points[i] = value_at(volume, share * static_cast<double>(volume.size() - 1)) -
                          std::lerp(volume.front(), volume.back(), share);
    }
    const auto top = std::ranges::max_element(pulse.points);
    const double height = *top;
    if (!(height > 0)) {
        return std::nullopt;
    }
    pulse.apex = static_cast<std::size_t>(top - pulse.points.begin());
    for (double& point : pulse.points) {
        point /= height;
    }
    pulse.parameters = parameters_of(pulse);
    pulse.maud = pulse.parameters[0];
    return pulse;
}

}  // namespace monro::dsp
