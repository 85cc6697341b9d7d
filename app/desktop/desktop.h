#pragma once

#include "app/monitor/running_monitor.h"
#include "ui/shell/main_window.h"

namespace monro::app {

/// The monitor and its window, joined. Needs a QApplication.
struct Desktop {
    Desktop();

    RunningMonitor monitor;
    ui::MainWindow window;
};

}  // namespace monro::app
