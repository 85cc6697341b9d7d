#pragma once

#include "core/signal/samples.h"

#include <array>
#include <span>

namespace monro::dsp {

/// What quality is judged by, for one second of a wave, in the wave's unit.
struct Second {
    float min = kMissing;
    float max = kMissing;
    /// These three are missing unless every sample is present.
    float level = kMissing;
    /// The mean size of the second difference, in steps of 20 ms.
    float roughness = kMissing;
    /// The greatest rise within 40 ms.
    float steepness = kMissing;

    [[nodiscard]] float swing() const { return max - min; }
    [[nodiscard]] bool whole() const { return !is_missing(level); }
};

[[nodiscard]] Second summarise_second(std::span<const float> samples, double rate_hz);

/// A pulse as it has been of late.
struct UsualPulse {
    float level = kMissing;
    float top = kMissing;
    float swing = kMissing;
    /// How far the lower quartile of the swing lies under its median.
    float swing_spread = kMissing;
    float roughness = kMissing;
    float steepness = kMissing;

    [[nodiscard]] bool known() const { return !is_missing(level); }
};

/// Medians over the last minute of seconds without a fault. Each second counts with the larger of
/// its own and the previous second's measures, so that a slow heart has a beat in every entry.
class PulseHistory {
public:
    void add(const Second& second);
    [[nodiscard]] const UsualPulse& usual() const { return usual_; }

private:
    static constexpr std::size_t kKept = 60;

    Second previous_;
    std::array<UsualPulse, kKept> entries_{};
    std::size_t added_ = 0;
    UsualPulse usual_;
};

}  // namespace monro::dsp
