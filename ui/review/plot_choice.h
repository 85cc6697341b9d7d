#pragma once

#include "core/store/session_view.h"

#include <map>

namespace monro::ui {

struct AxisRange {
    double low = 0;
    double high = 0;
    bool operator==(const AxisRange&) const = default;
};
/// By the signal's name. One that is absent has an axis that follows its values.
using AxisRanges = std::map<std::string, AxisRange>;

/// What the user has chosen to see of a session.
struct PlotChoice {
    /// Of the signals, from the top; empty leaves the choice to Review.
    std::vector<std::string> names;
    AxisRanges axes;
    bool operator==(const PlotChoice&) const = default;
};

// Any thread may call these. The choice is kept in the session; while that is being recorded or
// cannot be written, in the user's settings.
[[nodiscard]] PlotChoice kept_plot_choice(const store::SessionView& view);
void keep_plot_choice(const std::filesystem::path& session, const RecordingInfo& info,
                      const PlotChoice& choice);

}  // namespace monro::ui
