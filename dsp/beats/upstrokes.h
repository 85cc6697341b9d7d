#pragma once

#include "dsp/stage/extent.h"

#include <cstdint>
#include <span>
#include <vector>

namespace monro::dsp {

/// Where a beat rises, in samples from the start of the stretch.
struct Upstroke {
    double foot = 0;
    double steepest = 0;
    /// One of an even run at over 230 a minute.
    bool quick = false;
    /// A wave late in this beat, as in many around it, may be a weak early beat.
    bool doubtful = false;
};

/// Finds the beats in a few seconds of any pulsatile wave, 30 to 300 a minute, by their upstrokes.
/// The period, from autocorrelation, keeps a tall P2 or a dicrotic wave from counting as a beat.
class UpstrokeFinder {
public:
    /// With `optical`, a rise that goes further beyond the sensor's rail than the pulses around it
    /// explain is a jolt of the probe and no beat.
    explicit UpstrokeFinder(double rate_hz, bool optical = false);

    /// The samples must all be present. A flat or noisy stretch has no beats.
    [[nodiscard]] std::vector<Upstroke> find(std::span<const float> samples);
    /// Of the last stretch that had beats, in seconds.
    [[nodiscard]] double period_s() const { return period_s_; }

private:
    enum class Pace : std::uint8_t { Usual, Quick, TooFast };

    /// A wave between two upstrokes. Its sizes are shares of the lower one's height.
    struct Hump {
        int top = 0;
        /// From the first upstroke.
        double delay_s = 0;
        /// Above the higher of the troughs beside it.
        float height = 0;
        /// Above the first upstroke's foot.
        float foot = 0;
    };

    [[nodiscard]] int samples_in(double seconds) const;
    bool smooth(std::span<const float> samples);
    void ignore_saturated_rises();
    bool estimate_period();
    [[nodiscard]] std::vector<int> tops_of_rises() const;
    [[nodiscard]] std::vector<Pace> paces_of(const std::vector<int>& tops) const;
    [[nodiscard]] std::vector<int> pick_upstrokes(const std::vector<int>& tops,
                                                  const std::vector<Pace>& paces) const;
    [[nodiscard]] bool are_alike(int top, int other) const;
    [[nodiscard]] bool is_too_fast(const std::vector<int>& tops) const;
    [[nodiscard]] bool are_lost_in_crowd(const std::vector<int>& picked,
                                         const std::vector<int>& tops) const;
    [[nodiscard]] float median_rise(const std::vector<int>& tops) const;
    [[nodiscard]] std::vector<int> without_extras(std::vector<int> tops) const;
    [[nodiscard]] std::vector<int> without_strays(const std::vector<int>& tops) const;
    /// Of the smoothed wave, from `from_s` to `to_s` after a sample.
    [[nodiscard]] SampleExtent extent_near(int at, double from_s, double to_s) const;
    [[nodiscard]] int first_rise(int steepest, const std::vector<int>& tops) const;
    /// None where even the last comes too early for a beat.
    [[nodiscard]] Hump tallest_hump(int from, int to, const std::vector<int>& tops) const;
    [[nodiscard]] std::vector<Hump> late_humps(const std::vector<int>& picked,
                                               const std::vector<int>& tops) const;
    [[nodiscard]] Upstroke describe(int steepest) const;

    bool optical_;
    int stride_;
    double rate_hz_;  // after averaging each `stride_` samples
    double period_s_ = 1;
    /// A longer period fits better.
    bool period_doubtful_ = false;
    std::vector<float> level_;
    std::vector<float> smoothed_;
    std::vector<float> rise_;
    std::vector<float> coarse_rise_;
};

/// From -1 to 1: positive where a wave rises more steeply than it falls, as an upright pulse does.
[[nodiscard]] double slope_asymmetry(std::span<const float> samples, double rate_hz);

}  // namespace monro::dsp
