#pragma once

#include "core/model/csf/csf_system.h"
#include "core/signal/event.h"

#include <optional>
#include <vector>

namespace monro::dsp {

/// The change of ICP, in mmHg, that the CSF model puts down to each kind of cause.
struct Response {
    double posture = 0;
    double volume = 0;
};

/// Runs the CSF model on the entered events: head angle, drained volumes and infusions.
class KnownCauses {
public:
    /// `icp` is the present estimate, or NaN. A model at rest takes its working point from it.
    void on_event(const Event& event, double icp);
    void step(double seconds);

    [[nodiscard]] const Response& response() const { return response_; }
    [[nodiscard]] const model::CsfSystem& system() const { return system_; }

private:
    struct Drainage {
        double ml_per_min = 0;
        double seconds_left = 0;
    };

    void wake(double icp);

    model::CsfSystem system_;
    model::CsfVolumes volumes_;
    std::vector<Drainage> drainages_;
    double infusion_ = 0;
    bool at_rest_ = true;
    std::optional<double> first_venous_pressure_;
    Response response_;
};

}  // namespace monro::dsp
