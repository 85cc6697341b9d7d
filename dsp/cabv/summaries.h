#pragma once

#include "core/signal/reader.h"
#include "core/signal/results.h"
#include "core/signal/settings.h"

namespace monro::dsp {

/// A recording's CaBV pulses, summed up for each of its first two CBFV channels.
struct CabvSummaries {
    std::vector<std::string> channels;
    /// The figures that tally.h describes.
    std::vector<Figure> sides;

    /// Their readings, in the order of a table.
    [[nodiscard]] std::vector<std::string> keys() const;
    /// A value for each side; NaN where it is withheld.
    [[nodiscard]] std::vector<double> values(std::string_view key) const;
};

/// Throws Error for a recording without CBFV.
[[nodiscard]] CabvSummaries summarise_cabv(Reader& reader, const Settings& settings,
                                           const Progress& progress = {});

}  // namespace monro::dsp
