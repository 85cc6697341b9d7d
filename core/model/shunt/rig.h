#pragma once

#include "core/model/shunt/valve.h"
#include "core/signal/results.h"

#include <cstdint>
#include <optional>
#include <string>

// A test rig that holds a real shunt. For benches only: never connect one to a patient.
namespace monro::model {

/// In mmHg and degrees. The default is the safe one: flat, and no pressure across the valve.
struct SetPoint {
    double icp = 0;
    double peritoneal = 0;
    double trunk_deg = 0;
    double head_deg = 0;
    bool operator==(const SetPoint&) const = default;
};

struct RigFeedback {
    /// Through the shunt, mL/min.
    double flow = 0;
    /// In the rig's ventricle; NaN if it has no sensor there.
    double icp = kNoValue;
};

/// One thread uses it. Failures are thrown as Error.
class Rig {
public:
    virtual ~Rig() = default;
    /// Neither blocks.
    virtual void send(const SetPoint& point) = 0;
    [[nodiscard]] virtual std::optional<RigFeedback> receive() = 0;
    /// The rig's steady clock. An emulated one may jump instead of waiting.
    [[nodiscard]] virtual double now_s() = 0;
    virtual void wait_until(double time_s) = 0;
};

enum class RigKind : std::uint8_t { Emulated, Serial, Daq };

/// How to reach a rig.
struct RigSettings {
    RigKind kind = RigKind::Emulated;
    /// The serial rig's port, or the flow sensor's beside a DAQ card.
    std::string port;
    int baud = 921600;
    /// Outputs 0 and 1 carry ICP and the peritoneal pressure; with `angle_outputs`, 2 and 3 carry
    /// the trunk's and the head's angle at 10 degrees a volt.
    std::string card;
    double mmhg_per_volt = 10;
    bool angle_outputs = false;
    /// What the emulated rig holds, and whether it keeps to real time.
    Valve emulated_valve;
    bool real_time = false;
};

}  // namespace monro::model
