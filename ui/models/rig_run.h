#pragma once

#include "core/model/scenario/table.h"
#include "core/model/shunt/rig_loop.h"

#include <deque>
#include <filesystem>
#include <fstream>
#include <memory>
#include <mutex>
#include <thread>

namespace monro::ui {

/// Throws Error. The application supplies it, as only it can reach ports and cards.
using RigOpener = std::function<std::unique_ptr<model::Rig>(const model::RigSettings&)>;

/// A run on a rig, on its own thread. Every row goes to a CSV file as it comes.
class RigRun {
public:
    using Course =
        std::function<model::LoopResult(model::Rig&, const model::RowSink&, const Progress&)>;

    /// What there is to draw.
    struct View {
        /// Means over a second or more, from the start.
        model::RunTable whole;
        /// Every row of the last 5 s.
        model::RunTable recent;
        /// Once it has ended.
        std::optional<model::LoopResult> result;
    };

    /// Throws Error if the file cannot be made. Destroying it stops the run and waits for the safe
    /// set point.
    RigRun(std::unique_ptr<model::Rig> rig, Course course, double duration_s,
           const std::filesystem::path& file);

    void request_stop() { thread_.request_stop(); }
    [[nodiscard]] bool running() const;
    [[nodiscard]] View view() const;

private:
    using Values = std::array<double, model::kLoopVariables.size()>;
    struct Row {
        double time_s = 0;
        Values values{};
    };

    void work(const std::stop_token& stop);
    void keep(double time_s, std::span<const double> values);

    std::unique_ptr<model::Rig> rig_;
    Course course_;
    double bin_s_;
    std::filesystem::path path_;
    std::ofstream file_;
    Row mean_;
    double averaged_ = 0;
    double bin_end_s_ = 0;

    mutable std::mutex mutex_;
    std::deque<Row> whole_;
    std::deque<Row> recent_;
    std::optional<model::LoopResult> result_;

    std::jthread thread_;
};

}  // namespace monro::ui
