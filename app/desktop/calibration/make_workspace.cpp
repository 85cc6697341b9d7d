#include "app/desktop/workspaces.h"

namespace monro::app {

std::unique_ptr<ui::Workspace> make_calibration_workspace(ui::Shell& /*shell*/) {
    return std::make_unique<ui::Workspace>();
}

}  // namespace monro::app
