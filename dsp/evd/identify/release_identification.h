#pragma once

#include "dsp/evd/identify/identification.h"

namespace monro::dsp {

struct ReleaseFit {
    Identification found;
    /// The level before was beyond the input range, so no fit of a whole step can be right.
    bool saturated = false;
};

/// The first mode from the free ringing after sudden releases whose size cannot be known: from a
/// saturated level, or onto a pulse, as when an arterial line is flushed. Absent if there is none.
[[nodiscard]] std::optional<ReleaseFit> identify_from_releases(const Series& output);

}  // namespace monro::dsp
