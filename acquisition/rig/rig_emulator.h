#pragma once

#include "acquisition/rig/rig_protocol.h"

#include <deque>
#include <random>

namespace monro::acquisition {

/// The far end of a rig's line, with an ideal valve in it. It obeys a set point 25 ms after it
/// came, through a lag of 3 ms, and reports flow and ICP 100 times a second with noise of 0.02 on
/// each. Times are the caller's, in seconds from 0, and never go back.
class RigEmulator {
public:
    explicit RigEmulator(const model::Valve& valve) : valve_(valve) {}

    void receive(std::string_view bytes, double now_s);
    /// As from analog inputs.
    void command(const model::SetPoint& point, double now_s);
    /// What it has sent up to now.
    [[nodiscard]] std::string transmit(double now_s);

    [[nodiscard]] const model::SetPoint& state() const { return state_; }

private:
    struct Order {
        double due_s = 0;
        model::SetPoint point;
    };

    model::Valve valve_;
    RigLineParser parser_;
    std::deque<Order> orders_;
    model::SetPoint target_;
    model::SetPoint state_;
    std::int64_t milliseconds_ = 0;
    std::mt19937 random_{1};
    std::normal_distribution<double> noise_{0, 0.02};
};

}  // namespace monro::acquisition
