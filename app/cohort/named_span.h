#pragma once

#include "core/signal/event.h"

#include <vector>

namespace monro::app {

/// The columns of a batch's summary that say which span was analysed.
inline constexpr const char* kSpanColumn = "span";
inline constexpr const char* kSpanStartColumn = "span_start_s";
/// Its key among the settings of the batch.
inline constexpr const char* kSpanSetting = "batch.span";

struct FoundSpan {
    /// The alternative that the recording has.
    std::string name;
    double from_s = 0;
    double to_s = 0;
    std::vector<std::string> warnings;
};

/// `text` is the name of a marked span, "[TIME] before EVENT", "[TIME] after EVENT", "first TIME"
/// or "whole"; or several with "or" between them, of which the first whose mark exists is taken.
/// Throws Error if there is none, or the recording holds under half of a TIME.
[[nodiscard]] FoundSpan find_span(std::string_view text, const std::vector<Event>& events,
                                  double end_s);
/// Throws Error for a text that no recording could satisfy.
void check_span(std::string_view text);

}  // namespace monro::app
