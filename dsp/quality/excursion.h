#pragma once

#include "dsp/quality/second.h"
#include "dsp/stage/context.h"

#include <optional>

// Flushes and zeroings of a low pressure that are too brief, or too low, for the other finders.
namespace monro::dsp {

/// One that has just ended, `second` being the wave's last: the line jumped up, or down to zero,
/// lay there without a pulse for 0.4 to 3 s, and jumped back. Ask each second.
[[nodiscard]] std::optional<Marks::Span> find_brief_fault(const Signal& signal,
                                                          const Second& second, double now_s);

/// Whether the span holds unmarked samples from the first 10 s after a leap, or after numerics
/// dropped to about zero. A cough, a strain or a drain does that as well as a flush or a zeroing.
[[nodiscard]] bool follows_leap(const Signal& signal, double from_s, double to_s);

}  // namespace monro::dsp
