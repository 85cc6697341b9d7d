#pragma once

#include "dsp/quality/second.h"
#include "dsp/stage/marks.h"

#include <optional>

namespace monro::dsp {

/// Finds where a finger cuff stops following ABP to recalibrate: for a few beats it holds one or
/// more flat levels between diastole and systole.
class RecalibrationFinder {
public:
    /// Takes the second that starts at `from_s`. Returns a plateau once the pulse has come back.
    [[nodiscard]] std::optional<Marks::Span> add(std::span<const float> samples,
                                                 const Second& second, double from_s,
                                                 const UsualPulse& usual);

private:
    void end_run(double at_s, const UsualPulse& usual);

    // The tenths of a second that have stayed within a narrow band.
    float run_min_ = 0;
    float run_max_ = 0;
    double run_from_s_ = 0;
    // The flat runs that have followed each other closely.
    Marks::Span plateau_;
    double flat_s_ = 0;
    /// The lowest values of the last seconds that held an upstroke, newest first, and when the
    /// newest began.
    std::array<float, 2> feet_{kMissing, kMissing};
    double upstroke_s_ = -10;
};

}  // namespace monro::dsp
