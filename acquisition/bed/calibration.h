#pragma once

#include "acquisition/bed/bed.h"

namespace monro::acquisition {

/// How long a point is averaged.
inline constexpr double kPointSeconds = 2;

/// A steady reading, in the device's own unit.
struct CalibrationPoint {
    double reading = 0;
    /// The standard deviation of its samples.
    double noise = 0;
    /// The least difference between two of them; 0 if all are equal.
    double resolution = 0;
};

/// Throws Error if there are no samples, or some are missing.
[[nodiscard]] CalibrationPoint average_point(std::span<const float> readings);

/// Keeps the gain, and moves the offset so that the point reads 0. Throws Error for a pressure that
/// is not steady, as when the transducer is still open to the patient.
[[nodiscard]] ChannelCalibration zero_at(ChannelCalibration calibration,
                                         const CalibrationPoint& point);

/// The line through two points with known values. Throws Error if noise or resolution is over 2% of
/// their span.
[[nodiscard]] ChannelCalibration through_points(const CalibrationPoint& first, double first_value,
                                                const CalibrationPoint& second, double second_value,
                                                const std::string& unit);

}  // namespace monro::acquisition
