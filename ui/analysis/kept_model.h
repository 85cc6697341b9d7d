#pragma once

#include "dsp/nicp/nicp_model.h"

#include <optional>

// The PPG model that the user chose for new recordings, from one run of Monro to the next.
namespace monro::ui {

/// Nothing if there is none, or if it cannot be read.
[[nodiscard]] std::optional<dsp::NicpModel> kept_ppg_model();
/// Empty for none.
void keep_ppg_model(const std::string& json);

}  // namespace monro::ui
