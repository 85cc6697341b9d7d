#include "dsp/overlay/mean_estimator.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace monro::dsp {
namespace {

// Variances per block, in mmHg^2. Resting ICP is close to a random walk, so their ratio gives the
// newest block a weight of 0.85.
constexpr double kBaselineDrift = 0.24;
constexpr double kBlockNoise = 0.05;
constexpr double kGainDrift = 2e-5;
constexpr double kErrorMemoryBlocks = 30;
constexpr double kLeastErrorVariance = 0.01;
constexpr double kNormal95 = 1.96;

}  // namespace

void MeanEstimator::learn(double icp, const Response& response, double forecast) {
    covariance_[Baseline][Baseline] += kBaselineDrift;
    for (const Term gain : {PostureGain, VolumeGain}) {
        covariance_[gain][gain] += covariance_[gain][gain] < kGainVariance ? kGainDrift : 0;
    }
    if (!std::isfinite(icp)) {
        ++blocks_without_icp_;
        return;
    }
    blocks_without_icp_ = 0;
    if (std::isnan(state_[Baseline])) {
        state_[Baseline] = icp - response.posture - response.volume;
    }
    if (std::isfinite(forecast)) {
        const double squared = std::max(kLeastErrorVariance, std::pow(icp - forecast, 2));
        error_variance_ += (squared - error_variance_) / kErrorMemoryBlocks;
    }

    const Vector causes{1, response.posture, response.volume};
    Vector spread{};
    for (std::size_t i = 0; i < Terms; ++i) {
        spread[i] = std::inner_product(causes.begin(), causes.end(), covariance_[i].begin(), 0.0);
    }
    const double variance =
        std::inner_product(causes.begin(), causes.end(), spread.begin(), kBlockNoise);
    const double surprise = icp - predict(response);
    for (std::size_t i = 0; i < Terms; ++i) {
        state_[i] += spread[i] * surprise / variance;
        for (std::size_t j = 0; j < Terms; ++j) {
            covariance_[i][j] -= spread[i] * spread[j] / variance;
        }
    }
    learnt_response_ = response;
}

double MeanEstimator::predict(const Response& response) const {
    return state_[Baseline] + state_[PostureGain] * response.posture +
           state_[VolumeGain] * response.volume;
}

double MeanEstimator::half_band(const Response& response) const {
    const double posture = response.posture - learnt_response_.posture;
    const double volume = response.volume - learnt_response_.volume;
    return kNormal95 * std::sqrt(error_variance_ + kBaselineDrift * blocks_without_icp_ +
                                 covariance_[PostureGain][PostureGain] * posture * posture +
                                 covariance_[VolumeGain][VolumeGain] * volume * volume);
}

double MeanEstimator::half_interval(Term term) const {
    return kNormal95 * std::sqrt(covariance_[term][term]);
}

bool MeanEstimator::measured(Term term) const {
    return term == Baseline || covariance_[term][term] < kGainVariance / 4;
}

}  // namespace monro::dsp
