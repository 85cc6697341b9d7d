#pragma once

#include "core/signal/results.h"

#include <cstdint>
#include <span>
#include <vector>

// Statistics that assume no distribution. Inputs are finite; a result that they cannot give is NaN.
namespace monro::dsp {

struct Quartiles {
    std::size_t count = 0;
    double lower = kNoValue;
    double median = kNoValue;
    double upper = kNoValue;
};

/// Interpolated linearly between ranks, as NumPy and R do by default.
[[nodiscard]] Quartiles quartiles(std::vector<double> values);
/// From 1; equal values share their mean rank.
[[nodiscard]] std::vector<double> ranks(std::span<const double> values);

struct MannWhitney {
    /// The pairs in which the first sample is higher; a tie counts half.
    double u = kNoValue;
    /// Two-sided.
    double p = kNoValue;
    bool exact = false;
};

/// Exact for under 50 values each without ties, as in R; else the normal approximation, corrected
/// for ties and for continuity.
[[nodiscard]] MannWhitney mann_whitney(std::span<const double> first,
                                       std::span<const double> second);

struct Spearman {
    std::size_t count = 0;
    double rho = kNoValue;
    /// Two-sided: over all permutations for up to 8 pairs, else from Student's t.
    double p = kNoValue;
};

/// Pairs with a NaN are left out. Needs 3 pairs.
[[nodiscard]] Spearman spearman(std::span<const double> x, std::span<const double> y);

enum class Correction : std::uint8_t { Holm, BenjaminiHochberg, Bonferroni };

/// A NaN is no test: it stays NaN and is not counted.
[[nodiscard]] std::vector<double> adjust_p_values(std::span<const double> p, Correction correction);

}  // namespace monro::dsp
