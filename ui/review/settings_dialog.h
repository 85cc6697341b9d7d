#pragma once

#include "core/signal/settings.h"

#include <optional>

class QWidget;

namespace monro::ui {

struct SettingsWords {
    const char* title = "Re-analyse";
    const char* verb = "Analyse";
    const char* hint = "Earlier analyses are kept.";
};

/// Offers every analysis setting, starting from `current`. The result has been checked; it is empty
/// if the user cancels.
[[nodiscard]] std::optional<Settings> ask_analysis_settings(QWidget* parent,
                                                            const Settings& current,
                                                            const SettingsWords& words = {});

}  // namespace monro::ui
