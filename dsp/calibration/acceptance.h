#pragma once

#include "dsp/evd/identify/identification.h"

#include <filesystem>
#include <map>

// Pass or fail, against limits that a unit sets. Monro sets none of its own.
namespace monro::dsp {

struct BenchFigure {
    const char* key;
    /// With its unit.
    const char* label;
    int decimals;
    /// NaN where the test does not measure it.
    double (*of)(const Identification&);
    /// It should be 0 and may have either sign, so that a lone limit bounds its size.
    bool about_zero = false;
};

/// Every figure that may have limits.
[[nodiscard]] std::span<const BenchFigure> bench_figures();

struct FigureLimits {
    double least = -std::numeric_limits<double>::infinity();
    double most = std::numeric_limits<double>::infinity();
};

/// By the figures' keys.
using BenchLimits = std::map<std::string, FigureLimits>;

/// From such as {"damping": {"least": 0.15, "most": 0.3}}. Throws Error.
[[nodiscard]] BenchLimits read_limits(const std::filesystem::path& path);
/// Whole or not at all. Throws Error, also for a least above its most.
void write_limits(const std::filesystem::path& path, const BenchLimits& limits);

/// Fills in the checks, and adds a warning if one fails, or if the gain passes by less than its
/// margin. A gain whose interval is wider than its limits counts as not measured.
[[nodiscard]] Identification with_limits(Identification found, const BenchLimits& limits);
/// Such as "Damping 0.340, for 0.15 to 0.3".
[[nodiscard]] std::string describe_check(const LimitCheck& check);
/// "PASS", "FAIL" or "not judged", with the count of figures that fail.
[[nodiscard]] std::string describe_acceptance(const Identification& found);

}  // namespace monro::dsp
