#pragma once

#include "ui/common/workspace.h"

#include <memory>

// The shell outlives its workspaces.
namespace monro::app {

[[nodiscard]] std::unique_ptr<ui::Workspace> make_review_workspace(ui::Shell& shell);
[[nodiscard]] std::unique_ptr<ui::Workspace> make_calibration_workspace(ui::Shell& shell);
[[nodiscard]] std::unique_ptr<ui::Workspace> make_models_workspace(ui::Shell& shell);
[[nodiscard]] std::unique_ptr<ui::Workspace> make_devices_workspace(ui::Shell& shell);

}  // namespace monro::app
