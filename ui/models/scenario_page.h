#pragma once

#include "ui/models/run_plots.h"
#include "ui/models/scenario_editor.h"

namespace monro::ui {

/// Edits and runs a scenario of any of the three models.
class ScenarioPage final : public QWidget {
public:
    ScenarioPage();

    /// Loads and runs it. Throws Error.
    void open(const std::filesystem::path& path);

private:
    void run();
    void show_result(model::RunTable table);

    ScenarioEditor* editor_;
    QLabel* outcome_;
    RunPlots* plots_;
    QString shown_name_;
};

}  // namespace monro::ui
