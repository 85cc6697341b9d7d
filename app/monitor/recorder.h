#pragma once

#include "core/recording/stream_buffer.h"
#include "core/store/session_writer.h"
#include "dsp/pipeline/result_log.h"

#include <condition_variable>
#include <mutex>
#include <thread>

namespace monro::app {

/// Writes a session on its own thread and commits twice a second, so that a slow disk delays
/// nothing else. Any thread may send to it. A sender waits only when hours of samples are queued.
class Recorder final : public SampleSink, public ResultSink {
public:
    /// Throws Error if the session cannot be created.
    Recorder(const std::filesystem::path& path, const RecordingInfo& info,
             const Settings& settings);

    void on_samples(const SampleBlock& block) override;
    void on_gap(const Gap& gap) override;
    void on_event(const Event& event) override;
    void on_trend(const TrendRow& row) override;
    void on_beat(const Beat& beat) override;
    void on_finding(const Event& event) override;
    void on_figure(const Figure& figure) override;

    /// Writes what is queued and closes the session.
    void close();
    /// Why nothing is being stored any more; empty while all is well.
    [[nodiscard]] std::string problem() const;

private:
    struct Batch {
        StreamBuffer stream;
        dsp::ResultLog results;
    };

    void write_until(const std::stop_token& stop);
    void write(const Batch& batch, bool last);

    std::unique_ptr<store::SessionWriter> writer_;  // the thread's alone; null after a failure
    mutable std::mutex mutex_;
    std::condition_variable_any changed_;
    Batch queued_;
    /// The newest of each, stored when the session closes.
    std::map<std::string, Figure> figures_;
    std::string problem_;
    std::jthread thread_;
};

}  // namespace monro::app
