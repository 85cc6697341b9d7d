#include "app/desktop/workspaces.h"

namespace monro::app {

std::unique_ptr<ui::Workspace> make_calibration_workspace(ui::Shell& /*shell*/) {
    throw Error("this version has no calibration workspace");
}

}  // namespace monro::app
