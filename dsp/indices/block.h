#pragma once

#include "dsp/stage/context.h"

#include <span>
#include <string>
#include <vector>

// What the index stages ask of one block of a signal.
namespace monro::dsp {

inline constexpr const char* kDrainOpenNote = "drain open";
inline constexpr const char* kLowerBoundNote = "lower bound";
inline constexpr const char* kNoPulseNote = "no pulse";

/// Clipping, damping and motion of a raised ICP spoil a pulse's shape but leave a useful mean.
enum class BlockUse : std::uint8_t { Mean, Shape };

/// The samples of a span of time, with artefacts made missing unless they are kept.
class CleanSamples {
public:
    /// Reads Signal::raw for a mean and Signal::wave() for a shape. Valid until the next tick.
    std::span<const float> read(const Context& context, const Signal& signal, BlockUse use,
                                double from_s, double to_s);
    /// Why samples of the last read are missing: the longest artefact, or "no signal".
    [[nodiscard]] std::string reason() const;
    [[nodiscard]] bool clipped() const { return clipped_; }

private:
    std::vector<float> masked_;
    Artefact longest_ = Artefact::None;
    bool clipped_ = false;
};

/// The mean of the samples that are not missing; NaN unless they are at least half.
[[nodiscard]] double mean_if_half_valid(std::span<const float> samples);

/// Why a signal can give no pulse values ("no ICP"); empty if it can.
[[nodiscard]] std::string why_not_pulsatile(const Signal* signal, Role role);

/// The same quantity for the second CBFV channel.
[[nodiscard]] Quantity second_side(Quantity trend);

/// "collecting, 3 min left".
[[nodiscard]] Reading collecting(double seconds_left);

[[nodiscard]] bool drain_open_in_block(const Context& context, double end_s);

/// Means over the usable beats that start in a span of time.
struct BeatLevels {
    int beats = 0;
    double systolic = kNoValue;
    double diastolic = kNoValue;
};
[[nodiscard]] BeatLevels beat_levels(const Context& context, const Signal& signal, double from_s,
                                     double to_s);

/// From the median interval of the valid beats in a block, on the clearest channel; NaN if none.
[[nodiscard]] double beat_rate_hz(Context& context, double end_s);

}  // namespace monro::dsp
