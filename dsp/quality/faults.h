#pragma once

#include "dsp/quality/second.h"
#include "dsp/stage/context.h"

namespace monro::dsp {

/// A transducer in air reads within this of zero, unless it has drifted.
inline constexpr float kNearZeroMmhg = 2.5F;
/// No one zeroes a transducer for longer.
inline constexpr int kLongestZeroingSeconds = 120;
/// A finger cuff holds a level for up to 5 s to recalibrate.
inline constexpr int kLongestCuffPlateauSeconds = 6;

/// A fault, and when it began.
struct FoundFault {
    Artefact reason = Artefact::None;
    double from_s = 0;
};

/// The faults that one second shows by itself: a flush, a zero, a disconnection, clipping or an
/// impossible value. A high ICP or a low ABP is none of them; FlatLineFinder judges those.
/// `earlier_max` is the highest value of the two seconds before.
[[nodiscard]] Artefact find_fault(const Signal& signal, std::span<const float> samples,
                                  const Second& second, const UsualPulse& usual, float earlier_max);
/// Whether it is clipped, whatever else it shows.
[[nodiscard]] bool shows_clipping(const Signal& signal, std::span<const float> samples,
                                  const Second& second, const UsualPulse& usual, float earlier_max);

}  // namespace monro::dsp
