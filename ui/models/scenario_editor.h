#pragma once

#include "ui/models/page_parts.h"

class QComboBox;
class QDoubleSpinBox;

namespace monro::ui {

/// Chooses a scenario and edits its times, parameters and events.
class ScenarioEditor final : public QWidget {
public:
    /// With `only`, it offers that model's scenarios alone. Parameters in `hidden` are not shown.
    ScenarioEditor(const std::string& first, const model::Model* only = nullptr,
                   std::vector<std::string_view> hidden = {});

    /// A built-in name or a file. Throws Error, leaving the editor as it was.
    void load(const std::string& source);
    /// As edited. Throws Error, naming what is impossible.
    [[nodiscard]] model::Scenario scenario() const;
    [[nodiscard]] QString name() const;

    /// Called after the user has chosen another scenario.
    std::function<void()> on_chosen;

private:
    [[nodiscard]] QWidget* make_parameters_page();
    [[nodiscard]] QWidget* make_events_page();
    void show_group();
    void choose(const QString& chosen);
    void save();

    const model::Model* only_;
    std::vector<std::string_view> hidden_;
    model::Scenario loaded_;
    QString loaded_name_;
    QComboBox* choice_;
    QComboBox* group_;
    QLabel* description_;
    QDoubleSpinBox* duration_;
    QDoubleSpinBox* sample_;
    QTableWidget* parameters_;
    QTableWidget* events_;
};

}  // namespace monro::ui
