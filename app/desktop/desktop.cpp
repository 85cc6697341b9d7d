#include "app/desktop/desktop.h"

#include "acquisition/simulator/simulator_source.h"
#include "app/desktop/workspaces.h"
#include "ui/common/qt_text.h"

namespace monro::app {
namespace {

std::vector<ui::SourceChoice> source_choices() {
    std::vector<ui::SourceChoice> choices;
    for (const auto& [name, description] : acquisition::simulator_scenarios()) {
        choices.push_back({"Simulated patient: " + ui::to_qt(name), ui::to_qt(description),
                           "simulator:" + std::string(name)});
    }
    return choices;
}

}  // namespace

Desktop::Desktop()
    : window(monitor,
             {{"review", make_review_workspace},
              {"calibration", make_calibration_workspace},
              {"models", make_models_workspace},
              {"devices", make_devices_workspace}},
             source_choices()) {}

}  // namespace monro::app
