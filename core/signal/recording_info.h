#pragma once

#include "core/signal/role.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace monro {

/// A position in RecordingInfo::channels.
using ChannelId = std::size_t;

/// A record of what was applied before the samples were sent: value = gain * reading + offset.
struct Calibration {
    double gain = 1;
    double offset = 0;
    bool operator==(const Calibration&) const = default;
};

struct ChannelInfo {
    std::string name;
    /// A channel with a role is in role_unit(role), where that is not empty.
    std::string unit;
    Role role = Role::None;
    /// Nominal; 0 for irregular samples.
    double rate_hz = 0;
    Calibration calibration;
    /// The pressure is taken through an external ventricular drain.
    bool through_evd = false;
    /// The instrument or link that delivers it, where known.
    std::string device;
    bool operator==(const ChannelInfo&) const = default;
};

/// Where the samples came from. Simulated and replayed data always say so on screen.
enum class Origin : std::uint8_t { File, Live, Simulated, Replayed };

/// What is known before the first sample. The channels never change afterwards.
struct RecordingInfo {
    /// Such as "csv", "icm-hdf5", "session" or "simulator".
    std::string format;
    /// A short title that does not identify the patient.
    std::string title;
    Origin origin = Origin::File;
    std::vector<ChannelInfo> channels;
    /// The calendar time of 0 s, in microseconds since 1970; absent for an undated recording.
    std::optional<std::int64_t> start_unix_us;
    /// Fields that may identify the patient. Never logged; exported only on request.
    std::vector<std::pair<std::string, std::string>> identity;

    /// The first channel with this role.
    [[nodiscard]] std::optional<ChannelId> primary(Role role) const;
    [[nodiscard]] std::vector<ChannelId> with_role(Role role) const;
    bool operator==(const RecordingInfo&) const = default;
};

}  // namespace monro
