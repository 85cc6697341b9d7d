#pragma once

#include "core/signal/results.h"
#include "dsp/stage/trace.h"

#include <vector>

namespace monro::dsp {

/// One beat, at 200 Hz.
struct VolumePulse {
    /// Cerebral arterial blood volume in cm, from the minimum before its rise to the one after its
    /// fall.
    std::vector<double> volume;
    /// The filtered flow velocity, from the beat's onset to its end.
    std::vector<double> cbfv;
};

/// The outflow is steady or, given `abp`, follows that pressure. Empty if a sample is missing
/// within 0.6 s of the beat.
[[nodiscard]] VolumePulse volume_pulse(const Trace& cbfv, const Trace* abp, const Beat& beat);

}  // namespace monro::dsp
