#pragma once

#include "dsp/evd/identify/modes.h"
#include "dsp/evd/profile.h"

namespace monro::dsp {

enum class DrainChange : std::uint8_t { None, BubbleAtTransducer, BubbleAtTip, Leak, OtherTubing };

struct DrainComparison {
    DrainChange change = DrainChange::None;
    /// Of the first mode, from the stored profile to the new test.
    double frequency_shift_percent = 0;
    double damping_shift_percent = 0;
    /// The figures, the likely cause and what to do.
    std::string verdict;
};

/// Throws Error if the stored profile has no resonance.
[[nodiscard]] DrainComparison compare_drains(const EvdProfile& stored, const DrainMode& tested);

}  // namespace monro::dsp
