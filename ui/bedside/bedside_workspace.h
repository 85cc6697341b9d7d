#pragma once

#include "ui/common/workspace.h"

#include <QElapsedTimer>
#include <QTimer>

#include <array>
#include <functional>

class QLabel;
class QLayout;
class QMenu;
class QPushButton;
class QVBoxLayout;

namespace monro::ui {

class DrainControl;
class Plot;
class TrendPanel;
class WavePanel;

/// The monitor screen.
class BedsideWorkspace : public Workspace {
public:
    /// `sources` is the menu of the Start button.
    BedsideWorkspace(Shell& shell, QMenu* sources);

private:
    QLayout* make_figures();
    QLayout* make_controls(QMenu* sources);
    QPushButton* make_event_button();
    void add_event(const char* kind, const std::string& text, double value = kNoValue);
    void draw_frame();
    void refresh(const MonitorStatus& status);
    void refresh_banner(const MonitorStatus& status);

    Shell& shell_;
    QLabel* origin_;
    QLabel* title_;
    QLabel* state_;
    QVBoxLayout* column_;
    WavePanel* waves_ = nullptr;
    TrendPanel* trends_;
    std::array<Plot*, 3> figures_{};
    std::array<double, 3> figure_times_s_{};
    DrainControl* drain_ = nullptr;
    QPushButton* raw_ = nullptr;
    QPushButton* model_ = nullptr;
    std::vector<QWidget*> while_running_;
    int run_ = -1;
    QTimer frames_;
    QElapsedTimer since_refresh_;
};

/// What to add to a question whose yes ends the recording; empty while the disk is well.
[[nodiscard]] QString unstored_warning(const MonitorStatus& status);

}  // namespace monro::ui
