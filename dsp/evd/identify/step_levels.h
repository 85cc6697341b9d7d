#pragma once

#include "dsp/evd/identify/identification.h"

// What the levels of a step test say of its transducers.
namespace monro::dsp {

/// Adds the gain, offset and drift, by one regression over the levels before and after the steps
/// that the reference saw. The model and the input's course give the ringing that is left in them.
[[nodiscard]] ChannelMatch with_levels(ChannelMatch channels, const std::vector<FoundStep>& steps,
                                       const ModeModel& model, std::span<const double> offsets_s,
                                       std::span<const double> shares);

/// Rounding is not noise: it follows the wave, so the confidence band does not cover it. Warns of
/// coarse samples in the output as it was recorded, and widens the gain's margin for those of
/// either channel.
void allow_for_rounding(Identification& found, const Series& output, const Series& input);

}  // namespace monro::dsp
