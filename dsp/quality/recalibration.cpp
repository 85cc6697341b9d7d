#include "dsp/quality/recalibration.h"

#include "dsp/stage/extent.h"

namespace monro::dsp {
namespace {

constexpr std::size_t kSlicesPerSecond = 10;
constexpr double kShortestFlatSeconds = 0.25;
constexpr double kLongestStepSeconds = 0.25;
constexpr double kShortestPlateauSeconds = 0.55;
// A line that stays flat for longer is damped, or the heart has stopped.
constexpr double kLongestPlateauSeconds = 5;

}  // namespace

void RecalibrationFinder::end_run(double at_s, const UsualPulse& usual) {
    if (at_s - run_from_s_ < kShortestFlatSeconds) {
        return;
    }
    // The end of a long diastole is flat too, but lies at the foot of the pulse.
    const float foot = std::fmin(feet_[0], feet_[1]);
    const bool after_pulse = flat_s_ > 0 || run_from_s_ - upstroke_s_ < 2.5;
    if (after_pulse && run_min_ > foot + 0.2F * usual.swing && run_max_ < usual.top) {
        plateau_ = {flat_s_ > 0 ? plateau_.from_s : run_from_s_, at_s, Artefact::Recalibration};
        flat_s_ += at_s - run_from_s_;
    }
}

std::optional<Marks::Span> RecalibrationFinder::add(std::span<const float> samples,
                                                    const Second& second, double from_s,
                                                    const UsualPulse& usual) {
    std::optional<Marks::Span> found;
    const float band = std::min(0.04F * usual.swing, 2.01F);
    for (std::size_t slice = 0; slice < kSlicesPerSecond; ++slice) {
        const std::size_t first = slice * samples.size() / kSlicesPerSecond;
        const SampleExtent seen = extent_of(
            samples.subspan(first, (slice + 1) * samples.size() / kSlicesPerSecond - first));
        const float low = std::min(run_min_, seen.min);
        const float high = std::max(run_max_, seen.max);
        if (high - low <= band && !is_missing(seen.sum)) {
            run_min_ = low;
            run_max_ = high;
            continue;
        }
        const double at_s = from_s + static_cast<double>(slice) / kSlicesPerSecond;
        end_run(at_s, usual);
        run_min_ = seen.min;
        run_max_ = seen.max;
        run_from_s_ = at_s;
        if (flat_s_ > 0 && at_s - plateau_.to_s > kLongestStepSeconds) {
            if (flat_s_ > kShortestPlateauSeconds && flat_s_ < kLongestPlateauSeconds) {
                found = {plateau_.from_s - 0.1, plateau_.to_s + 0.1, plateau_.reason};
            }
            flat_s_ = 0;
        }
    }
    if (second.steepness > 0.5F * usual.steepness) {
        feet_ = {second.min, feet_[0]};
        upstroke_s_ = from_s;
    }
    return found;
}

}  // namespace monro::dsp
