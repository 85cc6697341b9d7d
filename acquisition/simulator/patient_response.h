#pragma once

#include "core/signal/event.h"

namespace monro::acquisition {

/// How the simulated patient's mean ICP answers what staff do. It is deliberately not the
/// overlay's model: the constants differ, and posture acts smoothly and with a lag.
class PatientResponse {
public:
    // Marmarou's model, in mmHg, mL and minutes.
    static constexpr double kRout = 15;
    static constexpr double kElastance = 0.2;

    /// The patient starts lying flat.
    explicit PatientResponse(double resting_icp);

    /// A head angle, a drained volume or an infusion; other events do nothing.
    void on_event(const Event& event);
    /// Lets time pass and returns the change of ICP. `undisturbed` is ICP without it.
    double advance(double seconds, double undisturbed, bool drain_open);

private:
    /// ICP less p0.
    double resting_headroom_;
    double headroom_;
    double infusion_ = 0;
    double to_drain_ml_ = 0;
    double drain_seconds_left_ = 0;
    double posture_ = 0;
    double final_posture_ = 0;
};

}  // namespace monro::acquisition
