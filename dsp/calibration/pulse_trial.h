#pragma once

#include "core/signal/results.h"
#include "core/signal/series.h"
#include "dsp/evd/profile.h"

namespace monro::dsp {

/// One version of an ICP wave, and what the analysis reads from it: medians over its blocks.
struct TrialWave {
    Series wave;
    Reading peak_to_peak;
    Reading p2p1;
};

struct PulseTrial {
    /// Its wave is empty where the undistorted pulse is not known.
    TrialWave truth;
    TrialWave measured;
    TrialWave corrected;
};

/// What a profile does to ICP that was measured through its drain. Throws Error.
[[nodiscard]] PulseTrial try_on_measured(const EvdProfile& profile, const Series& measured);
/// The same for an undistorted ICP without gaps, which is first passed through the profile's model.
[[nodiscard]] PulseTrial try_on_truth(const EvdProfile& profile, const Series& truth);

}  // namespace monro::dsp
