#include "dsp/quality/mix_up.h"

#include "dsp/quality/pulse_size.h"
#include "dsp/stage/extent.h"

#include <algorithm>

namespace monro::dsp {
namespace {

constexpr int kMixUpSeconds = 6;

double recent_level(const Signal& signal, double now_s) {
    return mean_if_half_valid(signal.raw.between(now_s - kPulseWindowSeconds, now_s));
}

/// The ICP has the level and the pulse of an artery, and the ABP has a pulse, but a small one.
bool are_swapped(const Signal& icp, const Signal& abp, double abp_level, double now_s) {
    const auto excess = [&] { return recent_level(icp, now_s) - abp_level; };
    if (!icp.pulsatile() || !abp.pulsatile()) {
        return excess() > 30 && abp_level > 1;
    }
    return icp.pulse.net > std::max(3.0, 2 * abp.pulse.net) && abp.pulse.net > 0.1 && excess() > 15;
}

/// Counts towards a verdict or away from it, and returns whether the verdict holds.
bool tally(int& seconds, bool seen) {
    seconds = std::clamp(seconds + (seen ? 1 : -1), 0, kMixUpSeconds + 2);
    return seconds >= kMixUpSeconds;
}

}  // namespace

MixUpFinder::MixUpFinder(Context& context) {
    for (Signal& signal : context.all_signals()) {
        if (signal.info.role == Role::Abp) {
            lines_.push_back({&signal});
        } else if (signal.info.role == Role::Icp) {
            icps_.push_back(&signal);
        }
    }
}

void MixUpFinder::judge(double now_s) {
    for (Line& line : lines_) {
        Signal& abp = *line.abp;
        const double level = recent_level(abp, now_s);
        // A pressure that has sunk from a normal level is the patient's; a unit changes at once.
        if (level > 35) {
            line.has_been_normal = true;
        } else if (line.has_been_normal && level > 4 && abp.pulsatile()) {
            line.has_been_normal = !(recent_level(abp, now_s - 3) > 6 * level);
        }
        const auto icp = std::ranges::find_if(
            icps_, [&](const Signal* one) { return are_swapped(*one, abp, level, now_s); });
        // 30 to 190 mmHg, with a pulse in proportion.
        const bool in_kpa =
            level > 4 && level < 25 && !line.has_been_normal &&
            (!abp.pulsatile() || (abp.pulse.net > 0.04 * level && abp.pulse.net < 0.3 * level));
        const bool swapped = tally(line.swapped_s, icp != icps_.end());
        const double from_s = std::max(0.0, now_s - kMixUpSeconds);
        if (tally(line.kpa_s, in_kpa && line.swapped_s == 0)) {
            abp.looks_like_kpa.add(from_s, now_s);
        }
        if (swapped && icp != icps_.end()) {
            abp.looks_swapped.add(from_s, now_s);
            (*icp)->looks_swapped.add(from_s, now_s);
        }
    }
}

}  // namespace monro::dsp
