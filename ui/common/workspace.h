#pragma once

#include "app/api/monitor.h"
#include "core/signal/reader.h"

#include <QWidget>

#include <filesystem>

namespace monro::ui {

/// What a workspace may ask of the window around it.
class Shell {
public:
    virtual ~Shell() = default;
    [[nodiscard]] virtual Monitor& monitor() = 0;
    /// Monitors a bed and shows Bedside. A real patient's stay goes on with the bed's devices. Asks
    /// first if there is a stay, and reports any failure itself. Returns whether it started.
    virtual bool start_monitoring(const std::string& source) = 0;
    /// The same, but always in a new stay.
    virtual bool start_patient(const std::string& source) = 0;
    /// Opens a recording in Review.
    virtual void review(const std::filesystem::path& path) = 0;
    /// Corrects ICP with this profile from now on, in this stay, or in the next if there is none.
    /// Empty for no correction.
    virtual void use_evd_profile(const std::string& json) = 0;
    /// Changes an analysis setting for the recordings that start from now on; empty for its
    /// default.
    virtual void remember_setting(const std::string& key, const std::string& value) = 0;
};

/// One of the window's five pages. It is made when it is first shown.
class Workspace : public QWidget {
public:
    /// A file from the command line or from another workspace.
    virtual void open_file(const std::filesystem::path& /*path*/, const ReadOptions& /*options*/) {}
    /// The same, with the analysis settings of the command line.
    virtual void open_to_analyse(const std::filesystem::path& path, const ReadOptions& options,
                                 const Settings& /*settings*/) {
        open_file(path, options);
    }
    /// May ask the user about unsaved work. False keeps the window open.
    virtual bool confirm_close() { return true; }
};

}  // namespace monro::ui
