#include "acquisition/rig/open_rig.h"
#include "app/desktop/workspaces.h"
#include "ui/models/models_workspace.h"

namespace monro::app {

std::unique_ptr<ui::Workspace> make_models_workspace(ui::Shell& shell) {
    return std::make_unique<ui::ModelsWorkspace>(
        shell.monitor(),
        [](const model::RigSettings& settings) { return acquisition::open_rig(settings); });
}

}  // namespace monro::app
