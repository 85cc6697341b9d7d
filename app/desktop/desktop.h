#pragma once

#include "app/desktop/speaker.h"
#include "app/desktop/user_memory.h"
#include "app/live/running_monitor.h"
#include "ui/shell/main_window.h"

namespace monro::app {

/// The monitor and its window, joined. Needs a QApplication.
struct Desktop {
    Desktop();

    /// The bed that was last saved, even if its file has gone; the simulator if none ever was.
    [[nodiscard]] static std::string usual_source();
    /// Monitors the request's source, or else that one, and asks whether this is the patient of a
    /// stay that was left open. Where the saved bed cannot be used the window says why, and nothing
    /// takes its place. Throws Error for any other refusal. With `tour`, the simulated patient who
    /// stands in for a bed has hours of history.
    void start(MonitorRequest request, bool tour = false);

    Speaker speaker;
    UserMemory memory;
    RunningMonitor monitor{&memory};
    ui::MainWindow window;
};

}  // namespace monro::app
