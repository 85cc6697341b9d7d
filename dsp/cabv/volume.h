#pragma once

#include "core/signal/results.h"
#include "dsp/stage/trace.h"

#include <vector>

namespace monro::dsp {

/// One beat's cerebral arterial blood volume in cm, at 200 Hz, from the minimum before its rise to
/// the one after its fall. The outflow is steady or, given `abp`, follows that pressure. Empty if a
/// sample is missing within 0.6 s of the beat.
[[nodiscard]] std::vector<double> volume_pulse(const Trace& cbfv, const Trace* abp,
                                               const Beat& beat);

}  // namespace monro::dsp
