#pragma once

namespace monro::ui {

class Timeline;

/// Lets the user type the span of time and each plot's scale, and sets them. False if cancelled.
bool ask_axes(Timeline& timeline);

}  // namespace monro::ui
