#include "ui/analysis/panels.h"

#include "ui/analysis/panel_makers.h"

namespace monro::ui {

std::vector<NamedPanel> make_analysis_panels(const RememberSetting& remember) {
    return {{"Peaks", make_pulse_panel()},       {"CaBV", make_cabv_panel()},
            {"Transfer", make_transfer_panel()}, {"Dose", make_dose_panel()},
            {"CPPopt", make_cppopt_panel()},     {"ICP from PPG", make_nicp_panel(remember)}};
}

}  // namespace monro::ui
