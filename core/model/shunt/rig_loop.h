#pragma once

#include "core/model/shunt/rig.h"
#include "core/signal/progress.h"

#include <array>

// Hardware in the loop: set points go out at 1 kHz and the measured flow comes back. However a run
// ends, the rig is last sent the safe set point.
namespace monro::model {

struct LoopSettings {
    /// The rig's own delay. The model runs this far ahead, so that the rig is on time.
    double delay_s = 0.025;
    /// Silence for this long is lost feedback.
    double timeout_s = 0.1;
};

/// A row is sent for each measurement. The simulated columns are the same patient with an ideal
/// valve and no rig.
inline constexpr std::array<std::string_view, 8> kLoopVariables{
    "icp",        "icp_rig",       "peritoneal",          "trunk_deg", "valve_pressure",
    "shunt_flow", "icp_simulated", "shunt_flow_simulated"};

struct LoopResult {
    /// A stop by `progress` has the reason "stopped" and is no failure.
    Outcome outcome;
    /// Mean absolute differences, mmHg: the rig's ICP from the model's (NaN without a sensor), and
    /// the model's from the pure simulation.
    double tracking_error = kNoValue;
    double from_simulation = kNoValue;
    std::int64_t steps = 0;
    /// Those that began over 2 ms late.
    std::int64_t late_steps = 0;
    /// False if the rig could no longer be reached.
    bool left_safe = false;

    /// For people: how it ended and how well it tracked.
    [[nodiscard]] std::string summary() const;
};

/// The CSF model, drained by the rig's shunt in place of the scenario's valve. Throws Error for a
/// scenario of another model; any later Error, the sink's too, becomes the outcome.
LoopResult run_patient_on_rig(const Scenario& patient, Rig& rig, const LoopSettings& settings,
                              const RowSink& sink, const Progress& progress = {});

/// Ramps the pressure across the valve from 0 to 30 mmHg and back, 2 min each way, lying and then
/// upright. The simulated flow is that of `expected`.
LoopResult run_characteristic_on_rig(const Valve& expected, Rig& rig, const LoopSettings& settings,
                                     const RowSink& sink, const Progress& progress = {});

}  // namespace monro::model
