#include "ui/calibration/profile_menu.h"

#include "dsp/evd/profile_library.h"
#include "ui/common/qt_text.h"
#include "ui/common/user_folders.h"

#include <QMenu>

namespace monro::ui {

std::filesystem::path profile_folder() {
    return user_folder("profiles");
}

void add_profile_choices(QMenu& menu, const std::string& current,
                         const std::function<void(const std::string&)>& chosen) {
    const auto add = [&](QString text, const std::string& json) {
        QAction* action = menu.addAction(text.replace('&', "&&"), [chosen, json] { chosen(json); });
        action->setCheckable(true);
        action->setChecked(json == current);
    };
    add("No correction", "");
    for (const dsp::LibraryEntry& entry : dsp::list_profiles(profile_folder())) {
        const dsp::EvdProfile& profile = entry.profile;
        if (entry.problem.empty()) {
            add(to_qt("Correct with " + profile.name +
                      (profile.date.empty() ? "" : ", " + profile.date) +
                      (profile.warnings.empty() ? "" : " (has warnings)")),
                entry.json);
        }
    }
}

}  // namespace monro::ui
