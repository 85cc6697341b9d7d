#include "dsp/indices/fundamental.h"

#include "core/signal/statistics.h"
#include "dsp/stage/extent.h"

#include <algorithm>
#include <array>

namespace monro::dsp {
namespace {

/// The median swing of the block's fifths, each long enough for a beat.
float usual_swing(std::span<const float> samples) {
    std::array<float, 5> swings{};
    const std::size_t length = samples.size() / swings.size();
    for (std::size_t i = 0; i < swings.size(); ++i) {
        const SampleExtent extent = extent_of(samples.subspan(i * length, length));
        swings[i] = std::abs(extent.max - extent.min);
    }
    return upper_median(swings);
}

}  // namespace

Fundamental::Fundamental(Context& context, Role role, std::size_t nth)
    : context_(&context),
      signal_(context.find(role, nth)),
      unusable_(why_not_pulsatile(signal_, role)),
      clean_(context.keep_artefacts()) {
    if (unusable_.empty()) {
        spectrum_.emplace(signal_->raw.rate_hz(), kBlockSeconds, 49);
    }
}

Reading Fundamental::measure(double end_s, const Rhythm& rhythm) {
    if (!spectrum_) {
        return Reading::withheld(unusable_);
    }
    const double from_s = end_s - kBlockSeconds;
    const std::span<const float> samples = clean_.read(*signal_, BlockUse::Shape, from_s, end_s);
    if (!spectrum_->compute(samples)) {
        return Reading::withheld(clean_.reason());
    }
    if (clean_.clipped() && !context_->keep_artefacts()) {
        return Reading::withheld(Cause::Clipped);
    }
    const double beat_hz = rhythm.rate_hz();
    SpectralPeak peak =
        std::isnan(beat_hz) ? unaided_peak() : spectrum_->peak(0.85 * beat_hz, 1.15 * beat_hz);
    smeared_ = false;
    if (rhythm.is_uneven()) {
        const double by_beat = rhythm.amplitude_by_beat(samples, from_s, signal_->raw.rate_hz());
        if (std::isnan(by_beat)) {
            return Reading::withheld(Cause::IrregularBeats);
        }
        smeared_ = peak.amplitude < 0.85 * by_beat;
        // Smearing only lowers a peak. A higher one means that the beats were misplaced.
        if (by_beat > peak.amplitude) {
            peak = {smeared_ ? 1 / rhythm.mean_interval_s() : peak.frequency_hz, by_beat};
        }
    }
    // Rounding error on a flat line is far below this.
    if (peak.amplitude < 1e-4) {
        return Reading::withheld(Cause::NoPulse);
    }
    frequency_hz_ = peak.frequency_hz;
    // A pulse that is too slow for beats shows a harmonic, and the next one is under an octave up.
    const bool harmonic =
        std::isnan(beat_hz) &&
        spectrum_->peak(std::max(1.2 * frequency_hz_, frequency_hz_ + 0.25), 1.6 * frequency_hz_)
                .amplitude > 0.1 * peak.amplitude;
    // Not even a square wave has a larger fundamental, so a spike has made this one.
    const bool spiked = peak.amplitude > 0.64 * usual_swing(samples);
    return Reading::of(peak.amplitude, signal_->pulse_trouble(from_s, end_s) | rhythm.caveats() |
                                           (spiked ? Cause::LowConfidence : Status()) |
                                           (harmonic ? Cause::NoClearPulse : Status()) |
                                           signal_->doubts(from_s, end_s) |
                                           (clean_.clipped() ? Cause::Clipped : Status()));
}

SpectralPeak Fundamental::unaided_peak() {
    constexpr double slowest_hz = 0.66;
    constexpr double fastest_hz = 3.7;
    const double least = 5 * spectrum_->floor(slowest_hz, fastest_hz);
    const SpectralPeak tallest = spectrum_->peak(slowest_hz, fastest_hz);
    // At the band's edge it is the skirt of respiration or of a step.
    if (tallest.amplitude < least || tallest.frequency_hz < slowest_hz + 0.05) {
        return {};
    }
    // Beside a wave that is too fast for the band, it is leakage or rounding.
    const double top_hz = std::min(15.0, spectrum_->top_hz());
    if (top_hz > fastest_hz &&
        spectrum_->peak(fastest_hz, top_hz).amplitude > 3 * tallest.amplitude) {
        return {};
    }
    const double half_hz = tallest.frequency_hz / 2;
    if (half_hz > slowest_hz) {
        const SpectralPeak lower = spectrum_->peak(half_hz - 0.08, half_hz + 0.08);
        if (lower.amplitude > std::max(least, 0.4 * tallest.amplitude)) {
            return lower;
        }
    }
    return tallest;
}

Reading Fundamental::harmonic_centroid() {
    if (smeared_) {
        return Reading::withheld(Cause::IrregularBeats);
    }
    double moment = 0;
    double total = 0;
    int number = 2;
    for (; number <= 10 && (number + 0.25) * frequency_hz_ < spectrum_->top_hz(); ++number) {
        const double amplitude =
            spectrum_->peak((number - 0.25) * frequency_hz_, (number + 0.25) * frequency_hz_)
                .amplitude;
        moment += number * amplitude;
        total += amplitude;
    }
    if (number <= 6 || total <= 0) {
        return Reading::withheld(Cause::TooFewHarmonics);
    }
    return {moment / total};
}

}  // namespace monro::dsp
