#include "dsp/selection/distribution.h"

#include <algorithm>
#include <bit>

namespace monro::dsp {
namespace {

constexpr unsigned kKeptBits = 14;
constexpr unsigned kDroppedBits = 23 - kKeptBits;
constexpr std::uint32_t kLevelsPerPage = 1U << kKeptBits;
constexpr std::uint32_t kSignBit = 0x8000'0000;
constexpr double kRounding = 1.0 / (2 << kKeptBits);

/// Levels rise with the values that they stand for.
std::uint32_t level_of(float value) {
    const std::uint32_t bits = std::bit_cast<std::uint32_t>(value) + (1U << (kDroppedBits - 1));
    return ((bits & kSignBit) != 0 ? ~bits : bits | kSignBit) >> kDroppedBits;
}

double value_of_level(std::uint32_t level) {
    const std::uint32_t ordered = level << kDroppedBits;
    const std::uint32_t bits = (ordered & kSignBit) != 0 ? ordered & ~kSignBit : ~ordered;
    return std::bit_cast<float>(bits >> kDroppedBits << kDroppedBits);
}

double round_width(double least) {
    const double decade = std::pow(10.0, std::floor(std::log10(least)));
    for (const double factor : {1.0, 2.0, 5.0}) {
        if (factor * decade >= least) {
            return factor * decade;
        }
    }
    return 10 * decade;
}

}  // namespace

void Distribution::add(std::span<const float> values) {
    double count = 0;
    double sum = 0;
    for (const float value : values) {
        if (std::isfinite(value)) {
            ++count;
            sum += value;
            min_ = min_ < value ? min_ : value;
            max_ = max_ > value ? max_ : value;
            const std::uint32_t level = level_of(value);
            std::vector<double>& page = counts_[level / kLevelsPerPage];
            if (page.empty()) {
                page.resize(kLevelsPerPage);
            }
            ++page[level % kLevelsPerPage];
        }
    }
    if (count == 0) {
        return;
    }
    // The piece's own moments join the rest by the formula of Chan, Golub and LeVeque.
    const double mean = sum / count;
    for (const float value : values) {
        squares_ += std::isfinite(value) ? (value - mean) * (value - mean) : 0;
    }
    const double step = mean - mean_;
    squares_ += step * step * count_ * count / (count_ + count);
    count_ += count;
    mean_ += step * count / count_;
}

double Distribution::standard_deviation() const {
    return count_ > 1 ? std::sqrt(squares_ / (count_ - 1)) : kNoValue;
}

template <class Visit>
void Distribution::for_each_level(const Visit& visit) const {
    for (std::uint32_t page = 0; page < counts_.size(); ++page) {
        for (std::uint32_t i = 0; i < counts_[page].size(); ++i) {
            const double count = counts_[page][i];
            if (count > 0 &&
                !visit(std::clamp(value_of_level(page * kLevelsPerPage + i), min_, max_), count)) {
                return;
            }
        }
    }
}

double Distribution::order_statistic(double rank) const {
    double found = kNoValue;
    for_each_level([&](double value, double count) {
        found = value;
        rank -= count;
        return rank >= 0;
    });
    return found;
}

double Distribution::quantile(double share) const {
    const double rank = share * (count_ - 1);
    return std::lerp(order_statistic(std::floor(rank)), order_statistic(std::ceil(rank)),
                     rank - std::floor(rank));
}

Histogram Distribution::histogram(double low, double high, int most_bins) const {
    if (count_ == 0 || !(high >= low)) {
        return {};
    }
    const double finest = 8 * kRounding * std::max(std::abs(low), std::abs(high));
    const double least = std::max((high - low) / most_bins, finest);
    const double width = least > 0 ? round_width(least) : 1;
    // A value on an edge, as a monitor's steps of 0.1 are, belongs above it however it was rounded.
    const auto bin_of = [width](double value) {
        return std::floor((value + 1.01 * kRounding * std::abs(value)) / width);
    };
    const double first = bin_of(low);
    Histogram bins{first * width, width,
                   std::vector<double>(static_cast<std::size_t>(bin_of(high) - first) + 1)};
    for_each_level([&](double value, double count) {
        if (const double bin = bin_of(value) - first;
            bin >= 0 && bin < static_cast<double>(bins.shares.size())) {
            bins.shares[static_cast<std::size_t>(bin)] += count / count_;
        }
        return true;
    });
    return bins;
}

}  // namespace monro::dsp
