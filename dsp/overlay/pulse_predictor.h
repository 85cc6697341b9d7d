#pragma once

#include "dsp/stage/context.h"

#include <array>
#include <vector>

namespace monro::dsp {

/// Predicts the ICP pulse from CBFV or ABP. The driver's pulse fills arterial compartments of
/// several time constants, and their volume acts on the CSF model's pressure-volume curve:
///
///     pulse = stiffness * (exp(E dV) - 1),   E dV = sum of weight * compartment
///
/// The weights, which hold elastance times volume, and the delay between the two channels come
/// from least squares with forgetting. `stiffness` is |transmural pressure| + p0, in mmHg.
class PulsePredictor {
public:
    /// The driver may lead or trail ICP by this much.
    static constexpr double kLongestDelaySeconds = 0.24;

    PulsePredictor(const Signal& driver, double icp_rate_hz);

    /// Takes in the driver up to this index of the ICP's grid.
    void follow(std::int64_t end);
    /// Learns from a span of trusted ICP. One that has gaps or driver artefacts is skipped.
    void learn(const Trace& icp, double from_s, double to_s, double stiffness);

    /// In mmHg about the mean. NaN before learning, in a gap, or far beyond what was learnt.
    [[nodiscard]] double pulse(std::int64_t index, double stiffness) const;
    [[nodiscard]] bool ready() const { return count_ > 0; }
    [[nodiscard]] const Signal& driver() const { return *driver_; }
    /// How much later than the driver the ICP pulse comes.
    [[nodiscard]] double delay_s() const { return static_cast<double>(delay_) / rate_hz_; }
    /// The RMS of what the fit leaves unexplained, in mmHg.
    [[nodiscard]] double residual(double stiffness) const { return stiffness * residual_; }

private:
    static constexpr std::array kLagSeconds{0.01, 0.05, 0.15, 0.45};
    using Vector = std::array<double, kLagSeconds.size()>;
    using Matrix = std::array<Vector, kLagSeconds.size()>;

    /// The sums for one candidate delay, in samples.
    struct Candidate {
        std::int64_t delay = 0;
        Vector cross{};
        double energy = 0;
    };

    [[nodiscard]] double driver_at(std::int64_t index) const;
    [[nodiscard]] Vector compartments_at(std::int64_t index) const;
    [[nodiscard]] Vector solve(Vector cross) const;
    void forget();
    void choose_delay();

    const Signal* driver_;
    double rate_hz_;
    std::int64_t reach_;
    double level_ = kNoValue;
    Vector filling_{};
    std::vector<Trace> compartments_;

    Matrix gram_{};
    std::vector<Candidate> candidates_;
    double count_ = 0;
    Vector weights_{};
    std::int64_t delay_ = 0;
    double residual_ = 0;
    double largest_ = 0;
};

}  // namespace monro::dsp
