#pragma once

#include "acquisition/simulator/faults.h"

#include <cstdint>
#include <limits>

namespace monro::acquisition {

/// Who the simulated patient is. The same values give the same samples.
struct PatientSpec {
    std::uint32_t seed = 1;
    double duration_s = std::numeric_limits<double>::infinity();
    double rate_hz = 125;
    double heart_rate_bpm = 72;
    double icp_mmhg = 12;
    double abp_mmhg = 88;
    /// Slow waves of ABP then pass straight into ICP and flow velocity.
    bool impaired_reactivity = false;
    /// One in every 30 min, from minute 4 to 14.
    bool plateau_waves = false;
    /// In every 5 min: an ABP flush, motion, an ICP zeroing and an ABP disconnection.
    bool artefacts = false;
    /// ICP is measured through a closed drain with the dynamics of the profile step-6.
    bool evd = false;
    /// Standard deviation on ICP; the other channels get noise in proportion.
    double noise_mmhg = 0.03;
    /// The drain is open from minute 4 to 7 of every 10. No event says so.
    bool drain_openings = false;
    /// Above 0: ABP drifts by 20 mmHg either way, and reactivity is best at this CPP.
    double optimal_cpp_mmhg = 0;
    /// In every 20 min the head is raised and lowered and 4 mL are drained, each with its event.
    bool routine_care = false;
    /// Laid over the waves in this order.
    std::vector<InjectedFault> faults;
    /// The drain is kept open and is clamped once an hour, while ICP drifts by 4 mmHg either way in
    /// 16 h. Events give the plan, but none of the clamps.
    bool hourly_clamps = false;
    /// In order of time. The patient sends them, and reacts as if staff had entered them.
    std::vector<Event> events;
};

}  // namespace monro::acquisition
