#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <limits>
#include <ranges>
#include <span>

// Order statistics and correlation. Nothing here allocates, and NaN stands for "no answer".
namespace monro {

/// Floats or doubles, side by side, that may be reordered: a vector, an array or a span.
template <typename Values>
concept Reorderable = std::ranges::contiguous_range<Values> &&
                      std::floating_point<std::ranges::range_value_t<Values>>;

/// Moves the values that are not NaN to the front, and returns them.
[[nodiscard]] auto without_nan(Reorderable auto&& values) {
    const auto rest =
        std::ranges::partition(std::span(values), [](auto x) { return !std::isnan(x); });
    return std::span(values).first(std::size(values) - rest.size());
}

/// As std::nth_element, and quicker for a few values. `rank` must be less than their number.
void partition_at_rank(std::span<float> values, std::size_t rank);
void partition_at_rank(std::span<double> values, std::size_t rank);

/// The value that sorting would put at `rank`, from 0. Reorders `values`, of which none is NaN.
[[nodiscard]] auto value_at_rank(Reorderable auto&& values, std::size_t rank) {
    const std::span all(values);
    if (rank >= all.size()) {
        return std::numeric_limits<typename decltype(all)::value_type>::quiet_NaN();
    }
    partition_at_rank(all, rank);
    return all[rank];
}

/// The value that has `share` (0 to 1) of them below it. Reorders `values`, and leaves out NaN.
[[nodiscard]] auto value_at_share(Reorderable auto&& values, double share) {
    const auto given = without_nan(values);
    const auto rank = static_cast<std::size_t>(share * static_cast<double>(given.size()));
    return value_at_rank(given, std::min(rank, given.size() - 1));
}

/// Of an even number, the higher of the middle two. Reorders `values`, and leaves out NaN.
[[nodiscard]] auto upper_median(Reorderable auto&& values) {
    return value_at_share(values, 0.5);
}

/// Of an even number, the lower of the middle two. Reorders `values`, and leaves out NaN.
[[nodiscard]] auto lower_median(Reorderable auto&& values) {
    const auto given = without_nan(values);
    return value_at_rank(given, (given.size() - 1) / 2);
}

/// Interpolates between neighbours, as R and NumPy do: a share of 0.5 gives the usual median.
[[nodiscard]] inline double quantile_of_sorted(std::span<const double> values, double share) {
    if (values.empty()) {
        return std::numeric_limits<double>::quiet_NaN();
    }
    const double rank = share * static_cast<double>(values.size() - 1);
    return std::lerp(values[static_cast<std::size_t>(rank)],
                     values[static_cast<std::size_t>(std::ceil(rank))], rank - std::floor(rank));
}

/// The means of some pairs, and their sums of squares and products about those means.
struct PairMoments {
    double count = 0;
    double mean_x = 0;
    double mean_y = 0;
    double xx = 0;
    double yy = 0;
    double xy = 0;

    /// Samples are floats, so a relative spread under 1e-6 is rounding.
    [[nodiscard]] bool x_varies() const { return xx > 1e-12 * count * mean_x * mean_x; }
    [[nodiscard]] bool y_varies() const { return yy > 1e-12 * count * mean_y * mean_y; }
    /// Pearson's r; NaN unless both sides vary.
    [[nodiscard]] double pearson() const {
        return x_varies() && y_varies() ? std::clamp(xy / std::sqrt(xx * yy), -1.0, 1.0)
                                        : std::numeric_limits<double>::quiet_NaN();
    }
    /// Of the least-squares line of y on x.
    [[nodiscard]] double slope() const { return xy / xx; }
    [[nodiscard]] double intercept() const { return mean_y - slope() * mean_x; }
};

/// Of the items whose `x` and `y`, each a member or a function, are both finite.
[[nodiscard]] PairMoments moments_of(const std::ranges::forward_range auto& items, auto x, auto y) {
    const auto for_each_pair = [&](auto add) {
        for (const auto& item : items) {
            const double first = std::invoke(x, item);
            const double second = std::invoke(y, item);
            if (std::isfinite(first + second)) {
                add(first, second);
            }
        }
    };
    PairMoments moments;
    for_each_pair([&](double first, double second) {
        ++moments.count;
        moments.mean_x += first;
        moments.mean_y += second;
    });
    moments.mean_x /= moments.count;
    moments.mean_y /= moments.count;
    for_each_pair([&](double first, double second) {
        moments.xx += (first - moments.mean_x) * (first - moments.mean_x);
        moments.yy += (second - moments.mean_y) * (second - moments.mean_y);
        moments.xy += (first - moments.mean_x) * (second - moments.mean_y);
    });
    return moments;
}

/// Of the positions at which both have a finite value.
[[nodiscard]] inline PairMoments moments_of(std::span<const double> x, std::span<const double> y) {
    return moments_of(
        std::views::iota(std::size_t{0}, std::min(x.size(), y.size())),
        [x](std::size_t i) { return x[i]; }, [y](std::size_t i) { return y[i]; });
}

}  // namespace monro
