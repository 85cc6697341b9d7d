#pragma once

#include "core/model/scenario/model.h"

// Lets a recording's ABP take the place of a model's own heart.
namespace monro::model {

inline constexpr ParameterSpec kGivenPressure{
    "given_abp", 0, 0, 300, "arterial pressure that the heart is made to hold, mmHg; 0 for none"};

/// The output, mL/min, that makes up for what leaves the arteries and brings their pressure to the
/// given one within a few milliseconds.
[[nodiscard]] inline double output_to_hold(double given, double arterial, double outflow) {
    constexpr double conductance = 1e5;
    return outflow + conductance * (given - arterial);
}

}  // namespace monro::model
