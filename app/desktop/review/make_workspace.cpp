#include "app/desktop/workspaces.h"
#include "ui/common/user_folders.h"
#include "ui/review/review_workspace.h"

namespace monro::app {

std::unique_ptr<ui::Workspace> make_review_workspace(ui::Shell& /*shell*/) {
    return std::make_unique<ui::ReviewWorkspace>(ui::user_folder("sessions"));
}

}  // namespace monro::app
