#include "dsp/overlay/pulse_predictor.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace monro::dsp {
namespace {

// Both signals lose their running mean through the same filter, so their phases stay comparable.
constexpr double kLevelSeconds = 1.5;
constexpr double kWarmUpSeconds = 4;
constexpr double kDelayStepSeconds = 0.02;
constexpr double kKeptEachBlock = 0.85;
constexpr double kRidge = 1e-4;
// A prediction beyond this many times the learnt RMS comes from a flush or a knock.
constexpr double kLargestInRms = 8;

double smoothing(double seconds, double rate_hz) {
    return -std::expm1(-1 / (seconds * rate_hz));
}

// E dV for each sample: the pressure-volume curve, inverted about the running mean.
std::vector<double> volume_pulse(std::span<const float> icp, double rate_hz, double stiffness) {
    const double share = smoothing(kLevelSeconds, rate_hz);
    double level = std::accumulate(icp.begin(), icp.end(), 0.0) / static_cast<double>(icp.size());
    std::vector<double> pulse;
    pulse.reserve(icp.size());
    for (const float sample : icp) {
        level += share * (sample - level);
        pulse.push_back(std::log1p(std::max((sample - level) / stiffness, -0.9)));
    }
    return pulse;
}

}  // namespace

PulsePredictor::PulsePredictor(const Signal& driver, double icp_rate_hz)
    : driver_(&driver),
      rate_hz_(icp_rate_hz),
      reach_(static_cast<std::int64_t>(kLongestDelaySeconds * icp_rate_hz)),
      compartments_(kLagSeconds.size(), Trace(icp_rate_hz)) {
    const std::int64_t step = std::max<std::int64_t>(1, std::llround(kDelayStepSeconds * rate_hz_));
    for (std::int64_t delay = -reach_; delay <= reach_; delay += step) {
        candidates_.push_back({delay, {}, 0});
    }
}

double PulsePredictor::driver_at(std::int64_t index) const {
    const double position = static_cast<double>(index) * driver_->raw.rate_hz() / rate_hz_;
    const auto before = static_cast<std::int64_t>(position);
    if (before + 2 > driver_->raw.end()) {
        return kNoValue;
    }
    const auto pair = driver_->raw.span(before, before + 2);
    return pair[0] + (position - static_cast<double>(before)) * (pair[1] - pair[0]);
}

void PulsePredictor::follow(std::int64_t end) {
    const double level_share = smoothing(kLevelSeconds, rate_hz_);
    Vector shares{};
    std::ranges::transform(kLagSeconds, shares.begin(),
                           [this](double seconds) { return smoothing(seconds, rate_hz_); });
    for (std::int64_t index = compartments_.front().end(); index < end; ++index) {
        const double sample = driver_at(index);
        const bool present = std::isfinite(sample);
        if (present) {
            level_ = std::isnan(level_) ? sample : level_ + level_share * (sample - level_);
        }
        for (std::size_t i = 0; i < filling_.size(); ++i) {
            filling_[i] += present ? shares[i] * (sample - level_ - filling_[i]) : 0;
            const float value = present ? static_cast<float>(filling_[i]) : kMissing;
            compartments_[i].append({&value, 1});
        }
    }
}

PulsePredictor::Vector PulsePredictor::compartments_at(std::int64_t index) const {
    Vector values{};
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = compartments_[i].span(index, index + 1).front();
    }
    return values;
}

void PulsePredictor::learn(const Trace& icp, double from_s, double to_s, double stiffness) {
    const std::int64_t first = std::max<std::int64_t>(0, icp.index_at(from_s - kWarmUpSeconds));
    const std::int64_t from = std::max(icp.index_at(from_s), icp.index_at(kWarmUpSeconds));
    const std::int64_t to = icp.index_at(to_s);
    const auto finite = [](float sample) { return std::isfinite(sample); };
    if (driver_->artefacts.overlaps(from_s - kWarmUpSeconds, to_s) ||
        !std::ranges::all_of(icp.span(first, to), finite) ||
        !std::ranges::all_of(compartments_.front().span(first, to), finite)) {
        return;
    }
    const std::vector<double> target = volume_pulse(icp.span(first, to), rate_hz_, stiffness);
    forget();
    for (std::int64_t index = from - reach_; index < to - reach_; ++index) {
        const Vector filled = compartments_at(index);
        for (std::size_t i = 0; i < filled.size(); ++i) {
            for (std::size_t j = 0; j < filled.size(); ++j) {
                gram_[i][j] += filled[i] * filled[j];
            }
        }
        for (Candidate& candidate : candidates_) {
            const double wanted = target[static_cast<std::size_t>(index + candidate.delay - first)];
            candidate.energy += wanted * wanted;
            for (std::size_t i = 0; i < filled.size(); ++i) {
                candidate.cross[i] += filled[i] * wanted;
            }
        }
        ++count_;
    }
    choose_delay();
}

void PulsePredictor::forget() {
    const auto fade = [](Vector& sums) {
        for (double& sum : sums) {
            sum *= kKeptEachBlock;
        }
    };
    std::ranges::for_each(gram_, fade);
    for (Candidate& candidate : candidates_) {
        fade(candidate.cross);
        candidate.energy *= kKeptEachBlock;
    }
    count_ *= kKeptEachBlock;
}

// The ridge makes the matrix positive definite, so elimination needs no pivoting.
PulsePredictor::Vector PulsePredictor::solve(Vector cross) const {
    Matrix matrix = gram_;
    for (std::size_t i = 0; i < cross.size(); ++i) {
        matrix[i][i] += kRidge * gram_[0][0] + 1e-9;
    }
    for (std::size_t pivot = 0; pivot < cross.size(); ++pivot) {
        for (std::size_t row = 0; row < cross.size(); ++row) {
            const double factor = row == pivot ? 0 : matrix[row][pivot] / matrix[pivot][pivot];
            for (std::size_t column = 0; column < cross.size(); ++column) {
                matrix[row][column] -= factor * matrix[pivot][column];
            }
            cross[row] -= factor * cross[pivot];
        }
    }
    for (std::size_t i = 0; i < cross.size(); ++i) {
        cross[i] /= matrix[i][i];
    }
    return cross;
}

void PulsePredictor::choose_delay() {
    double best = -1;
    for (const Candidate& candidate : candidates_) {
        const Vector weights = solve(candidate.cross);
        const double explained =
            std::inner_product(weights.begin(), weights.end(), candidate.cross.begin(), 0.0);
        if (explained > best) {
            best = explained;
            weights_ = weights;
            delay_ = candidate.delay;
            residual_ = std::sqrt(std::max(0.0, candidate.energy - explained) / count_);
            largest_ = kLargestInRms * std::sqrt(candidate.energy / count_);
        }
    }
}

double PulsePredictor::pulse(std::int64_t index, double stiffness) const {
    if (!ready()) {
        return kNoValue;
    }
    const Vector filled = compartments_at(index - delay_);
    const double exponent = std::inner_product(filled.begin(), filled.end(), weights_.begin(), 0.0);
    return std::abs(exponent) <= largest_ ? stiffness * std::expm1(exponent) : kNoValue;
}

}  // namespace monro::dsp
