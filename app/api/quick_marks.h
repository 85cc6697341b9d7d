#pragma once

#include <array>

namespace monro {

/// A note that staff make with one touch. Sessions store its text, by which a report knows it for
/// Monro's own.
struct QuickMark {
    const char* text;
    /// With its key.
    const char* button;
};

inline constexpr std::array<QuickMark, 4> kQuickMarks{{{"Suction", "Suct&ion"},
                                                       {"Turn", "&Turn"},
                                                       {"Sedation", "Se&dation"},
                                                       {"Osmotherapy", "Osmot&herapy"}}};

}  // namespace monro
