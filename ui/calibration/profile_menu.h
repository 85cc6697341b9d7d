#pragma once

#include <filesystem>
#include <functional>
#include <string>

class QMenu;

namespace monro::ui {

/// The user's library of drain profiles.
[[nodiscard]] std::filesystem::path profile_folder();

/// Adds "No correction", then an entry for each profile in the library and each built-in example.
/// `chosen` gets the profile's JSON, empty for none. The one equal to `current` is ticked.
void add_profile_choices(QMenu& menu, const std::string& current,
                         const std::function<void(const std::string&)>& chosen);

}  // namespace monro::ui
