#pragma once

#include "core/signal/settings.h"

#include <QString>

#include <vector>

// Analysis settings in words for a reader.
namespace monro::ui {

/// "PRx window (blocks)"; the key itself for one that this version does not know.
[[nodiscard]] QString setting_label(const std::string& key);
/// Short: a drain profile is given by its name.
[[nodiscard]] QString setting_text(const std::string& key, const std::string& value);

struct SettingChange {
    QString label;
    QString before;
    QString after;
};

/// An absent key counts as its default.
[[nodiscard]] std::vector<SettingChange> setting_changes(const Settings& before,
                                                         const Settings& after);

}  // namespace monro::ui
