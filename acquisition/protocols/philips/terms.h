#pragma once

#include "acquisition/protocols/common/protocol.h"

namespace monro::acquisition::philips {

struct Term {
    /// The physiological id.
    std::uint16_t id = 0;
    /// With its usual rate; the monitor states the true one.
    SignalInfo signal;
};

/// The waves, the most useful first, and then the numerics.
[[nodiscard]] const std::vector<Term>& terms();
/// "ICP"; for an id that has no term, "Numeric 0x4B48".
[[nodiscard]] std::string signal_name(std::uint16_t id, bool wave);

struct Unit {
    std::string name;
    double factor = 1;
};

/// Every pressure is turned into mmHg.
[[nodiscard]] Unit unit_of(std::uint16_t code);

}  // namespace monro::acquisition::philips
