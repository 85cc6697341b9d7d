#pragma once

#include "ui/analysis/panels.h"

namespace monro::ui {

[[nodiscard]] SelectionPanel* make_pulse_panel();
[[nodiscard]] SelectionPanel* make_cabv_panel();
[[nodiscard]] SelectionPanel* make_transfer_panel();
[[nodiscard]] SelectionPanel* make_dose_panel();
[[nodiscard]] SelectionPanel* make_cppopt_panel();
[[nodiscard]] SelectionPanel* make_nicp_panel(const RememberSetting& remember);

}  // namespace monro::ui
