#include "app/desktop/devices/live_bed_editor.h"
#include "app/desktop/workspaces.h"
#include "ui/common/user_folders.h"
#include "ui/devices/devices_workspace.h"

namespace monro::app {

std::unique_ptr<ui::Workspace> make_devices_workspace(ui::Shell& shell) {
    return std::make_unique<ui::DevicesWorkspace>(
        shell, make_bed_editor(shell.monitor(), ui::user_folder("beds")));
}

}  // namespace monro::app
