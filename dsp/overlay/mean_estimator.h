#pragma once

#include "core/signal/results.h"
#include "dsp/overlay/known_causes.h"

#include <array>

namespace monro::dsp {

/// A Kalman filter for mean ICP = baseline + gains * the model's responses. The baseline wanders;
/// each gain starts at 1 and moves only once its cause has acted.
class MeanEstimator {
public:
    enum Term : std::size_t { Baseline, PostureGain, VolumeGain, Terms };

    /// One block passes. `icp` is NaN where it could not be trusted; `forecast` is what had been
    /// predicted for that block, or NaN.
    void learn(double icp, const Response& response, double forecast);

    /// NaN before the first trusted block.
    [[nodiscard]] double predict(const Response& response) const;
    /// Half of the 95% band, from past forecast errors and the doubt about the gains.
    [[nodiscard]] double half_band(const Response& response) const;
    [[nodiscard]] double value(Term term) const { return state_[term]; }
    [[nodiscard]] double half_interval(Term term) const;
    /// The data have at least halved the prior's interval.
    [[nodiscard]] bool measured(Term term) const;
    [[nodiscard]] int blocks_without_icp() const { return blocks_without_icp_; }

private:
    using Vector = std::array<double, Terms>;
    static constexpr double kGainVariance = 0.25;

    Vector state_{kNoValue, 1, 1};
    std::array<Vector, Terms> covariance_{
        {{1e4, 0, 0}, {0, kGainVariance, 0}, {0, 0, kGainVariance}}};
    Response learnt_response_;
    double error_variance_ = 1;
    int blocks_without_icp_ = 0;
};

}  // namespace monro::dsp
