#pragma once

#include "core/model/shunt/rig.h"

#include <memory>

namespace monro::acquisition {

/// The time by which a rig runs, in seconds from 0.
class RigClock {
public:
    virtual ~RigClock() = default;
    [[nodiscard]] virtual double now_s() = 0;
    virtual void wait_until(double time_s) = 0;
};

/// Throws Error, with the remedy, if its port or card cannot be opened. Without a clock it keeps
/// real time, except for an emulated rig, which by default runs as fast as it can.
[[nodiscard]] std::unique_ptr<model::Rig> open_rig(const model::RigSettings& settings,
                                                   std::shared_ptr<RigClock> clock = {});

}  // namespace monro::acquisition
