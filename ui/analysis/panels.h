#pragma once

#include "ui/common/selection_panel.h"

#include <functional>
#include <string>
#include <vector>

namespace monro::ui {

struct NamedPanel {
    /// Short enough for a tab.
    QString title;
    /// New and without a parent: the caller owns it. It fits in 900 by 400 pixels.
    SelectionPanel* panel = nullptr;
};

/// Does what Shell::remember_setting does.
using RememberSetting = std::function<void(const std::string& key, const std::string& value)>;

/// Pulse shape, CaBV, transfer function, dose, CPPopt and ICP from PPG. Without `remember`, a
/// trained PPG model can be saved but not chosen for monitoring.
[[nodiscard]] std::vector<NamedPanel> make_analysis_panels(const RememberSetting& remember = {});

}  // namespace monro::ui
