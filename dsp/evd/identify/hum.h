#pragma once

#include "core/signal/series.h"

#include <optional>

namespace monro::dsp {

/// One line of mains hum in a recording.
struct MainsHum {
    /// Of the mains or its harmonic.
    double frequency_hz = 0;
    /// Where the sampling puts it, at most half the rate.
    double seen_hz = 0;
    /// From the middle to a peak.
    double size_mmhg = 0;
    /// It lies at half the rate, where the samples may miss its peaks.
    bool at_least = false;
    /// The sampling folds a harmonic of this line into the drain's band, where it stays.
    bool harmonic_left = false;
};

/// Subtracts hum at 50 or 60 Hz and their next two harmonics, following its drift. Unlike a notch
/// filter it leaves a step's shape alone. Returns what it removed, largest first.
std::vector<MainsHum> remove_hum(Series& series);
/// Whether the series' rate folds one of those lines into the drain's band, or onto half the rate.
[[nodiscard]] bool may_hide_hum(const Series& series);

}  // namespace monro::dsp
