#include "dsp/evd/comparison.h"

#include "core/signal/error.h"

#include <fmt/core.h>

namespace monro::dsp {
namespace {

// Fits of different orders to one drain differ by up to half of these. Teichmann, Lynch and Heldt's
// smallest bubble moved the frequency by 15%.
constexpr double kFrequencyTolerancePercent = 7;
constexpr double kDampingTolerancePercent = 25;

DrainChange likely_change(double frequency_percent, double damping_percent) {
    // Air changes the line's compliance, and leaves the rate at which ringing dies away, damping
    // times frequency, nearly alone. A leak raises that rate, and a large one moves the frequency
    // too.
    const double decay_percent = (100 + frequency_percent) * (100 + damping_percent) / 100 - 100;
    if (damping_percent > kDampingTolerancePercent && decay_percent > kDampingTolerancePercent) {
        return DrainChange::Leak;
    }
    if (frequency_percent < -kFrequencyTolerancePercent) {
        return DrainChange::BubbleAtTransducer;
    }
    if (frequency_percent > kFrequencyTolerancePercent) {
        return DrainChange::BubbleAtTip;
    }
    if (damping_percent > kDampingTolerancePercent) {
        return DrainChange::Leak;
    }
    return damping_percent < -kDampingTolerancePercent ? DrainChange::OtherTubing
                                                       : DrainChange::None;
}

const char* advice(DrainChange change) {
    switch (change) {
        case DrainChange::BubbleAtTransducer:
            return "a likely bubble, nearer the transducer; clear the line and test again";
        case DrainChange::BubbleAtTip:
            return "a likely bubble at the catheter's tip, or shorter tubing; clear the line and "
                   "test again";
        case DrainChange::Leak:
            return "a likely leak, or a partial blockage; check the stopcocks and connectors";
        case DrainChange::OtherTubing:
            return "other tubing, or a leak when the profile was made; identify the drain anew";
        default:
            return "the profile still fits";
    }
}

}  // namespace

DrainComparison compare_drains(const EvdProfile& stored, const DrainMode& tested) {
    const std::vector<DrainMode> modes = modes_of(stored.denominator);
    if (modes.empty()) {
        throw Error(stored.name + " has no resonance to compare with");
    }
    const DrainMode& known = modes.front();
    const double frequency = 100 * (tested.natural_hz / known.natural_hz - 1);
    const double damping = 100 * (tested.damping / known.damping - 1);
    const DrainChange change = likely_change(frequency, damping);
    return {change, frequency, damping,
            fmt::format("resonance {:.2f} Hz ({:+d}%) and damping {:.2f} ({:+d}%) against {}: {}",
                        tested.natural_hz, std::lround(frequency), tested.damping,
                        std::lround(damping), stored.name, advice(change))};
}

}  // namespace monro::dsp
