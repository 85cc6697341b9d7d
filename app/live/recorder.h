#pragma once

#include "app/live/session_keeper.h"
#include "app/live/worker.h"

#include <mutex>

namespace monro::app {

struct RecorderLimits {
    std::size_t backlog_bytes = Backlog::kUsualBytes;
    /// A write that takes longer has hung.
    std::chrono::milliseconds longest_write = std::chrono::seconds(10);
};

/// Writes a session on its own thread and commits twice a second. Any thread may send to it, and
/// no sender ever waits for the disk.
class Recorder final : public SampleSink, public ResultSink {
public:
    /// Goes on with a session that is open. Throws Error.
    Recorder(const std::filesystem::path& path, std::unique_ptr<store::SessionWriter> writer,
             const ResultLayout& layout, const Settings& settings, RecorderLimits limits = {});
    ~Recorder() override { close(); }
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;

    void on_samples(const SampleBlock& block) override;
    void on_gap(const Gap& gap) override;
    void on_event(const Event& event) override;
    /// Made after everything that was sent before it.
    void edit(store::SessionEdit change);
    /// Later results belong to this.
    void change_analysis(ChangedAnalysis analysis);
    void on_trend(const TrendRow& row) override;
    void on_beat(const Beat& beat) override;
    void on_finding(const Event& event) override;
    void on_figure(const Figure& figure) override;

    /// Writes what is queued and closes the session. Gives up on a write that has hung.
    void close();
    /// `problem` says why nothing is being stored, and `warning` why storing may soon stop or what
    /// has been lost. `path` is another file if the first has vanished.
    [[nodiscard]] SessionKeeper::Health health() const;
    /// The disk works, but not as fast as the sender. One that can wait, such as a replay, should.
    [[nodiscard]] bool is_behind() const;

private:
    struct Queue;

    template <class Add>
    void queue(const Add& add);

    std::shared_ptr<Queue> queue_;
    std::mutex closing_;
    Worker writer_;
};

}  // namespace monro::app
