#pragma once

#include "dsp/quality/faults.h"
#include "dsp/stage/context.h"

#include <vector>

namespace monro::dsp {

/// The numerics that a monitor works out from a pressure wave, and that so have the faults of its
/// line. One of the same role may as well be a second transducer's: it counts only if it was level
/// with the wave before the fault, and then went where the wave did.
class WaveNumerics {
public:
    WaveNumerics(Context& context, const Signal& wave);

    /// Takes each second of the wave, with its fault and its level. An overruled fault is shared
    /// as that.
    void share(FoundFault fault, float level, double now_s, bool overruled);

private:
    static constexpr double kNever = -std::numeric_limits<double>::infinity();

    struct Numeric {
        Signal* signal = nullptr;
        /// With the wave, before its present run of faults.
        bool was_level = false;
        /// When it was last with the wave in this fault, or else when the fault began.
        double with_wave_s = kNever;
    };

    void note_levels_before(double fault_s);

    const Signal* wave_;
    std::vector<Numeric> numerics_;
    /// The wave's before its present run of faults; NaN if it had none.
    double level_before_ = kNoValue;
    double faulty_s_ = kNever;
};

}  // namespace monro::dsp
