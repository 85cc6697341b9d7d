#pragma once

#include <cstdint>

namespace monro::acquisition {

enum class Parity : std::uint8_t { None, Even, Odd };

/// A serial line of 8 data bits and 1 stop bit.
struct LineSettings {
    int baud = 115200;
    Parity parity = Parity::None;
    bool rts_cts = false;
};

}  // namespace monro::acquisition
