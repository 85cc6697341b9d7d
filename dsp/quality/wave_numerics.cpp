#include "dsp/quality/wave_numerics.h"

#include "dsp/stage/extent.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace monro::dsp {
namespace {

// A monitor's numerics trail its waves by up to this.
constexpr double kNumericLagSeconds = 15;
// Two means of one line differ by less than the larger of these.
constexpr double kSameLineMmhg = 3;
constexpr double kSameLineShare = 0.1;

}  // namespace

WaveNumerics::WaveNumerics(Context& context, const Signal& wave) : wave_(&wave) {
    const Role role = wave.info.role;
    for (Signal& other : context.all_signals()) {
        const bool derived =
            other.info.role == role || (other.info.role == Role::Cpp && wave.nth == 0);
        if ((role == Role::Icp || role == Role::Abp) && wave.pulsatile() && derived &&
            !other.pulsatile() && other.info.device == wave.info.device) {
            numerics_.push_back({&other});
        }
    }
}

void WaveNumerics::note_levels_before(double fault_s) {
    const auto before = [&](const Signal& signal) {
        return mean_if_half_valid(signal.raw.between(fault_s - kBlockSeconds, fault_s));
    };
    level_before_ = before(*wave_);
    const double reach = std::fmax(kSameLineMmhg, kSameLineShare * level_before_);
    for (Numeric& numeric : numerics_) {
        // Where either had no level, what follows must decide.
        numeric.was_level = !(std::abs(before(*numeric.signal) - level_before_) > reach);
    }
}

void WaveNumerics::share(FoundFault fault, float level, double now_s, bool overruled) {
    if (numerics_.empty() || !spoils_mean(fault.reason) || fault.reason == Artefact::Frozen) {
        return;
    }
    const double sound_s = now_s - 1 - std::exchange(faulty_s_, now_s);
    if (sound_s > kNumericLagSeconds) {
        note_levels_before(fault.from_s);
    }
    // More than half of the wave's way; after a small step or none, level with it but for rounding.
    const double reach = std::min(std::fmax(std::abs(level - level_before_) / 2, 1), 10.0);
    for (Numeric& numeric : numerics_) {
        Signal& signal = *numeric.signal;
        numeric.with_wave_s = sound_s > 0 ? now_s : numeric.with_wave_s;
        // One that comes at irregular times may come only once a minute.
        const double period_s = signal.info.rate_hz > 0 ? 1 / signal.info.rate_hz : 60;
        const bool follows =
            numeric.was_level && now_s - numeric.with_wave_s <= kNumericLagSeconds + period_s &&
            std::abs(mean_if_half_valid(signal.raw.between(now_s - 1, now_s)) - level) < reach;
        if (follows || signal.info.role == Role::Cpp) {
            numeric.with_wave_s = now_s;
            (overruled ? signal.overruled : signal.artefacts)
                .add(fault.from_s, now_s + kNumericLagSeconds, fault.reason);
        }
    }
}

}  // namespace monro::dsp
