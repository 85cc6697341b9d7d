#pragma once

#include <array>
#include <optional>
#include <span>

namespace monro::dsp {

/// The trends and beat features that hold PpgFeatures.
inline constexpr std::array kPpgFeatureNames{"ppg_amplitude", "ppg_width", "ppg_rise", "ppg_decay",
                                             "ppg_upslope"};
using PpgFeatures = std::array<double, kPpgFeatureNames.size()>;

/// Of a filtered pulse that runs from valley to valley. Nothing unless it peaks between them and
/// falls back by half.
[[nodiscard]] std::optional<PpgFeatures> ppg_features(std::span<const double> pulse,
                                                      double rate_hz);

}  // namespace monro::dsp
