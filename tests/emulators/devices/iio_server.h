#pragma once

#include "tests/emulators/devices/running_device.h"

namespace monro::test {

/// Speaks iiod's text protocol for a converter with voltage0 to voltage7 over ±10 V, and time
/// stamps. voltage1 is big-endian, 12 bits wide, shifted and offset; the others have 16 plain bits.
[[nodiscard]] std::unique_ptr<RunningDevice> start_iio_server(const Playback& playback);

}  // namespace monro::test
