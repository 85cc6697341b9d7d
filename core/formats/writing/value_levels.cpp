#include "core/formats/writing/value_levels.h"

#include "core/signal/samples.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace monro::formats {
namespace {

constexpr std::size_t kMostLevels = 65536;

/// Returns whether the value is new. The table's size is a power of two.
bool insert_level(std::vector<float>& table, float value) {
    std::size_t at = (std::bit_cast<std::uint32_t>(value) * 0x9E3779B97F4A7C15ULL) >> 40U;
    for (at &= table.size() - 1; !std::isnan(table[at]); at = (at + 1) & (table.size() - 1)) {
        if (table[at] == value) {
            return false;
        }
    }
    table[at] = value;
    return true;
}

/// Starts from the smallest distance between levels, and refines it as the span grows.
double fitted_step(const std::vector<double>& levels) {
    std::size_t closest = 1;
    for (std::size_t i = 2; i < levels.size(); ++i) {
        closest = levels[i] - levels[i - 1] < levels[closest] - levels[closest - 1] ? i : closest;
    }
    double step = levels[closest] - levels[closest - 1];
    double steps = 1;
    for (std::size_t low = closest - 1, high = closest; low > 0 || high + 1 < levels.size();) {
        const double below = low > 0 ? levels[low] - levels[low - 1] : HUGE_VAL;
        const double above = high + 1 < levels.size() ? levels[high + 1] - levels[high] : HUGE_VAL;
        if (below < above) {
            --low;
        } else {
            ++high;
        }
        steps += std::round(std::min(below, above) / step);
        step = (levels[high] - levels[low]) / steps;
    }
    return step;
}

}  // namespace

void ValueLevels::add(std::span<const float> values) {
    for (const float value : values) {
        if (std::isfinite(value)) {
            ++valid_;
            lowest_ = std::min(lowest_, value);
            highest_ = std::max(highest_, value);
            if (distinct_ <= kMostLevels) {
                remember(value == 0 ? 0.0F : value);
            }
        }
    }
}

void ValueLevels::remember(float value) {
    if (2 * distinct_ >= table_.size()) {
        const std::size_t size = std::max<std::size_t>(64, 2 * table_.size());
        for (const float known : std::exchange(table_, std::vector<float>(size, kMissing))) {
            if (!std::isnan(known)) {
                insert_level(table_, known);
            }
        }
    }
    distinct_ += insert_level(table_, value) ? 1 : 0;
}

double ValueLevels::magnitude() const {
    return std::max(std::abs(lowest()), std::abs(highest()));
}

double ValueLevels::resolution() const {
    return 2 * magnitude() * std::numeric_limits<float>::epsilon();
}

std::optional<double> ValueLevels::step() const {
    if (distinct_ > kMostLevels) {
        return std::nullopt;
    }
    std::vector<double> levels;
    std::ranges::copy_if(table_, std::back_inserter(levels),
                         [](float value) { return !std::isnan(value); });
    std::ranges::sort(levels);
    const auto fits = [&](double step, double origin) {
        return step > 8 * resolution() && std::ranges::all_of(levels, [&](double level) {
                   return std::abs(std::remainder(level - origin, step)) <= resolution();
               });
    };
    for (int decimals = 0; decimals <= 6; ++decimals) {
        if (const double step = std::pow(10, -decimals); fits(step, 0)) {
            const bool too_fine = highest() - lowest() > step * kMostLevels;
            if (!too_fine || !fits(fitted_step(levels), lowest())) {
                return step;
            }
            break;
        }
    }
    const double step = levels.size() > 1 ? fitted_step(levels) : 0;
    return fits(step, lowest()) ? std::optional(step) : std::nullopt;
}

}  // namespace monro::formats
