#pragma once

#include "dsp/evd/identify/modes.h"
#include "dsp/evd/profile_library.h"
#include "ui/common/workspace.h"

#include <functional>

class QLabel;
class QTableWidget;

namespace monro::ui {

class Plot;

/// The user's profiles, each compared with the test that was last fitted.
class LibraryPage : public QWidget {
public:
    LibraryPage(Shell& shell, std::function<void(const dsp::LibraryEntry&)> try_on_pulse);

    /// Staff choose by name, so it replaces a profile of the same name, if the user agrees. Returns
    /// whether it was stored. Throws Error.
    bool store(const std::string& json);
    /// No modes: no test.
    void compare_with(std::vector<dsp::DrainMode> tested);

private:
    /// Reads the folder again. Only the user selects a profile.
    void reload();
    [[nodiscard]] const dsp::LibraryEntry& selected() const;
    /// Throws Error unless a usable profile is selected.
    [[nodiscard]] const dsp::LibraryEntry& chosen() const;
    void show_chosen();
    void use_at_bedside();
    void import_profile();
    void export_profile();
    void delete_profile();

    Shell& shell_;
    std::vector<dsp::LibraryEntry> entries_;
    std::vector<dsp::DrainMode> tested_;
    QTableWidget* table_;
    QLabel* verdict_;
    Plot* plot_;
};

}  // namespace monro::ui
