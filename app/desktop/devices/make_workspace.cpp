#include "app/desktop/workspaces.h"

namespace monro::app {

std::unique_ptr<ui::Workspace> make_devices_workspace(ui::Shell& /*shell*/) {
    throw Error("this version has no devices workspace");
}

}  // namespace monro::app
