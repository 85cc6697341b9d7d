#include "dsp/overlay/rest_forecast.h"

#include <algorithm>
#include <cmath>

namespace monro::dsp {
namespace {

// The standard deviation of each weight before any data.
constexpr RestForecast::Hints kWeightSpread{0.25, 0.25, 0.15, 0.15};
// Forecasts of a minute overlap, so this many count as one.
constexpr double kOverlappingForecasts = 6;
constexpr double kWeightsKept = 0.995;
constexpr double kRecentStepShare = 0.4;
constexpr double kUsualErrorShare = 0.03;
constexpr double kFirstErrorMmHg = 0.5;
constexpr double kFirstLargestErrorMmHg = 6;
constexpr double kLargestErrorKept = 0.99;
// Without this limit the band after a surge would reach pressures that nobody has.
constexpr double kWidestInLargestErrors = 1.5;
constexpr double kLeastErrorMmHg = 0.05;
constexpr double kSurgeInErrors = 8;
constexpr double kMissShare = 0.05;
constexpr double kMultipleStep = 0.08;
// Normal errors would need 2.5; ICP's have long tails.
constexpr double kFirstMultiple = 4;

}  // namespace

RestForecast::RestForecast()
    : usual_error_(kFirstErrorMmHg),
      largest_error_(kFirstLargestErrorMmHg),
      multiple_(kFirstMultiple) {}

double RestForecast::half_band(int missed_blocks) const {
    // Steps add up as in a random walk.
    const double recent_error = recent_step_ * std::sqrt(kOverlappingForecasts);
    const double error = std::max(2 * kLeastErrorMmHg, (recent_error + usual_error_) / 2);
    return std::min(multiple_ * error, kWidestInLargestErrors * largest_error_) *
           std::sqrt(1 + missed_blocks / kOverlappingForecasts);
}

void RestForecast::learn(const Hints& hints, const Result& result) {
    const auto [actual, error, step, inside, share] = result;
    // A large error or a large hint counts for less, so that one surge does not set the weights.
    const double scale = std::max(usual_error_, kLeastErrorMmHg);
    double leverage = 0;
    for (std::size_t i = 0; i < hints.size(); ++i) {
        leverage += std::pow(hints[i] * kWeightSpread[i], 2);
    }
    const double weight = share * share /
                          std::max(leverage, scale * std::max(scale, std::abs(error))) /
                          (1 + std::pow(error / (kSurgeInErrors * scale), 2));
    for (std::size_t i = 0; i < hints.size(); ++i) {
        add_scaled(gram_[i], gram_[i], kWeightsKept - 1);
        cross_[i] *= kWeightsKept;
    }
    add_outer(gram_, hints, weight);
    add_scaled(cross_, hints, weight * actual);
    SmallMatrix<4> ridged = gram_;
    for (std::size_t i = 0; i < hints.size(); ++i) {
        ridged[i][i] += kOverlappingForecasts / (kWeightSpread[i] * kWeightSpread[i]);
    }
    weights_ = solve_definite(ridged, cross_);

    multiple_ =
        std::clamp(multiple_ * (1 + kMultipleStep * ((inside ? 0 : 1) - kMissShare)), 1.5, 10.0);
    const double own_error = share * std::abs(error);
    recent_step_ += kRecentStepShare * (share * std::abs(step) - recent_step_);
    usual_error_ += std::max(kUsualErrorShare, 1 / (++count_ + 3)) *
                    (std::min(own_error, 3 * scale) - usual_error_);
    largest_error_ = std::max({kLargestErrorKept * largest_error_, own_error, 2 * kLeastErrorMmHg});
}

}  // namespace monro::dsp
