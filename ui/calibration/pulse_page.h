#pragma once

#include "dsp/evd/profile.h"
#include "ui/calibration/test_sources.h"

#include <QWidget>

#include <optional>

class QComboBox;
class QLabel;
class QTableWidget;

namespace monro::ui {

class Plot;

/// An ICP pulse before and after correction with a profile.
class PulsePage : public QWidget {
public:
    explicit PulsePage(const TestSources& sources);

    void show_profile(std::optional<dsp::EvdProfile> profile);
    /// Uses the first minutes of a recording's ICP. Throws Error.
    void open_pulse(const QString& file, bool through_drain);

private:
    void choose_pulse();
    void draw();

    const TestSources& sources_;
    std::optional<dsp::EvdProfile> profile_;
    /// Empty for the simulator's.
    Series own_;
    bool own_through_drain_ = false;
    QString own_name_;
    QComboBox* choice_;
    QLabel* caption_;
    Plot* plot_;
    QTableWidget* table_;
};

}  // namespace monro::ui
