#pragma once

namespace monro::event_kind {

/// A person moved the marks of the averaged ICP pulse of the block that holds this instant. value:
/// the corrected P2/P1; text: "p1_ms=131 p2_ms=256 p3_ms=none p2p1=1.2", then each again with
/// "auto_", then the pulse's "height=" and "shape=". With "span=1" it is for every such pulse in
/// its duration. That text identifies nobody.
inline constexpr const char* kPeakCorrection = "peak_correction";

}  // namespace monro::event_kind
