#pragma once

#include "dsp/evd/identify/identification.h"

namespace monro::dsp {

struct ReleaseFit {
    Identification found;
    /// The level before or the ringing left the input range, so no fit of a whole step can be
    /// right.
    bool saturated = false;
    /// It lands on a pulse, or swings further than a step could, as when a valve snaps shut.
    bool disturbed = false;
};

/// The first mode from the free ringing after sudden releases, whatever their size and course, as
/// when an arterial line is flushed. Absent if there is none.
[[nodiscard]] std::optional<ReleaseFit> identify_from_releases(const Series& output);

}  // namespace monro::dsp
