#include "core/store/outline.h"

#include <algorithm>

namespace monro::store {
namespace {

constexpr double kEndless = std::numeric_limits<double>::infinity();
constexpr double kDenseSamplesPerColumn = 2;

}  // namespace

bool Outline::has_values() const {
    return std::ranges::any_of(values, [](double value) { return std::isfinite(value); });
}

OutlineBuilder::OutlineBuilder(double from_s, double to_s, int columns, double rate_hz)
    : from_s_(from_s),
      to_s_(to_s),
      width_s_(std::max(to_s - from_s, 1e-6) / std::max(columns, 1)),
      first_column_(std::floor(from_s / width_s_)) {
    outline_.dense = rate_hz <= 0 || width_s_ * rate_hz >= kDenseSamplesPerColumn;
    low_.assign(outline_.dense ? static_cast<std::size_t>(std::max(columns, 1)) + 1 : 0, kEndless);
    high_.assign(low_.size(), -kEndless);
}

double OutlineBuilder::column_of(double time_s) const {
    return std::floor(time_s / width_s_) - first_column_;
}

void OutlineBuilder::widen(double column, double low, double high) {
    if (column >= 0 && column < static_cast<double>(low_.size()) && low <= high) {
        const auto at = static_cast<std::size_t>(column);
        low_[at] = std::min(low_[at], low);
        high_[at] = std::max(high_[at], high);
    }
}

void OutlineBuilder::add_point(double time_s, double value) {
    outline_.times_s.push_back(time_s);
    outline_.values.push_back(std::isfinite(value) ? value : kNoValue);
}

void OutlineBuilder::break_before(double start_s, double least_gap_s) {
    if (start_s - reached_s_ > least_gap_s) {
        add_point(reached_s_, kNoValue);
    }
}

void OutlineBuilder::on_samples(const SampleBlock& block) {
    const auto count = static_cast<double>(block.values.size());
    if (block.rate_hz <= 0 || count == 0) {
        for (const float value : block.values) {
            add_period(block.start_s, block.start_s, value, value);
        }
        return;
    }
    const auto index_at = [&](double time_s) {
        return static_cast<std::size_t>(
            std::clamp(std::ceil((time_s - block.start_s) * block.rate_hz), 0.0, count));
    };
    if (!outline_.dense) {
        break_before(block.start_s, 0.75 / block.rate_hz);
        reached_s_ = block.end_s();
        // One sample beyond each edge carries the line to the edge.
        const std::size_t end = index_at(to_s_ + 1 / block.rate_hz);
        for (std::size_t i = index_at(from_s_ - 1 / block.rate_hz); i < end; ++i) {
            add_point(block.time_of(i), block.values[i]);
        }
        return;
    }
    const double last = column_of(std::min(block.time_of(block.values.size() - 1), to_s_)) + 1;
    for (double column = std::max(column_of(block.start_s) - 1, 0.0); column <= last; ++column) {
        const std::size_t end = index_at((first_column_ + column + 1) * width_s_);
        float low = std::numeric_limits<float>::infinity();
        float high = -low;
        for (std::size_t i = index_at((first_column_ + column) * width_s_); i < end; ++i) {
            // NaN fails both comparisons.
            low = block.values[i] < low ? block.values[i] : low;
            high = block.values[i] > high ? block.values[i] : high;
        }
        widen(column, low, high);
    }
}

void OutlineBuilder::add_period(double from_s, double to_s, double low, double high) {
    if (to_s < from_s_ || from_s > to_s_) {
        return;
    }
    const double start_s = std::max(from_s, from_s_);
    const double end_s = std::min(to_s, to_s_);
    if (!outline_.dense) {
        break_before(from_s, 1e-3);
        reached_s_ = to_s;
        add_point(start_s, low);
        add_point(end_s, high);
        return;
    }
    const double last = column_of(std::max(start_s, end_s - 1e-6 * width_s_));
    for (double column = column_of(start_s); column <= last; ++column) {
        widen(column, low, high);
    }
}

Outline OutlineBuilder::finish() {
    for (std::size_t i = 0; i < low_.size(); ++i) {
        const double time_s = std::clamp((first_column_ + static_cast<double>(i) + 0.5) * width_s_,
                                         from_s_, std::max(from_s_, to_s_));
        if (!std::isfinite(high_[i] - low_[i])) {
            continue;
        }
        if (!outline_.values.empty() && !std::isfinite(high_[i - 1] - low_[i - 1])) {
            add_point(time_s, kNoValue);
        }
        add_point(time_s, low_[i]);
        add_point(time_s, high_[i]);
    }
    return std::move(outline_);
}

}  // namespace monro::store
