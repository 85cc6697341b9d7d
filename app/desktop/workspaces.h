#pragma once

#include "ui/common/workspace.h"

#include <memory>

// Each joins a workspace to the sources and devices that it needs. The shell outlives it.
namespace monro::app {

[[nodiscard]] std::unique_ptr<ui::Workspace> make_review_workspace(ui::Shell& shell);
[[nodiscard]] std::unique_ptr<ui::Workspace> make_calibration_workspace(ui::Shell& shell);
[[nodiscard]] std::unique_ptr<ui::Workspace> make_models_workspace(ui::Shell& shell);
[[nodiscard]] std::unique_ptr<ui::Workspace> make_devices_workspace(ui::Shell& shell);

}  // namespace monro::app
