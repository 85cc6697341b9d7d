#pragma once

#include "core/model/scenario/simulation.h"
#include "core/signal/event.h"

#include <optional>

namespace monro::acquisition {

/// The means on which the simulated patient's pulses and slow waves ride.
struct PatientLevels {
    double icp_mmhg = 0;
    double abp_mmhg = 0;
    /// Shares of their resting values.
    double cerebral_flow = 1;
    double cardiac_output = 1;
};

/// A model's scenario as the course of the simulated patient. After its end the last levels hold.
class ModelCourse {
public:
    explicit ModelCourse(model::Scenario scenario);

    /// Replaces the levels that the model has. Times must not go back.
    void apply(double time_s, PatientLevels& levels);
    /// The scenario's head angles and infusions, as staff would have entered them, in time order.
    [[nodiscard]] std::vector<Event> events() const;
    /// Its reason is empty unless the model has ended or failed.
    [[nodiscard]] const model::Outcome& outcome() const { return simulation_.outcome(); }

private:
    model::Simulation simulation_;
    /// Of the model at rest.
    std::vector<double> resting_;
};

}  // namespace monro::acquisition
