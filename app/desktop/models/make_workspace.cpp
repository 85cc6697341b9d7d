#include "app/desktop/workspaces.h"

namespace monro::app {

std::unique_ptr<ui::Workspace> make_models_workspace(ui::Shell& /*shell*/) {
    throw Error("this version has no models workspace");
}

}  // namespace monro::app
