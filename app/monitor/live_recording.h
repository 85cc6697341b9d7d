#pragma once

#include "acquisition/source.h"
#include "app/monitor/live_view.h"
#include "app/monitor/recorder.h"
#include "app/monitor/result_fan.h"
#include "dsp/pipeline/pipeline.h"
#include "ui/common/monitor.h"

namespace monro::app {

/// One recording from start to end. The source and the pipeline share the acquisition thread; each
/// block goes to the recorder first, so a failure of the analysis loses no raw sample.
class LiveRecording final : private acquisition::SourceSink {
public:
    /// Opens the source and the session, then starts. Throws Error, leaving no session, if it
    /// cannot. The recording ends by itself after `duration_s` of signal.
    explicit LiveRecording(const ui::MonitorRequest& request,
                           double duration_s = std::numeric_limits<double>::infinity());

    /// Returns once the last results are stored and the session is closed.
    void stop();
    /// Stamped with the present time of the recording.
    void add_event(Event event);

    [[nodiscard]] ui::MonitorStatus status() const;
    [[nodiscard]] const LiveView& view() const { return view_; }
    /// Why the source or the analysis failed; empty if neither did.
    [[nodiscard]] std::string failure() const;
    [[nodiscard]] std::vector<std::string> warnings() const;

private:
    void on_samples(const SampleBlock& block) override;
    void on_gap(const Gap& gap) override;
    void on_event(const Event& event) override;
    void on_clock(double time_s) override;
    void on_link(const LinkStatus& link) override;
    void on_warning(const std::string& message) override;

    void acquire();
    void send_added_events();
    template <class Step>
    void analyse(Step step);
    void fail(const std::string& message);

    double duration_s_;
    std::unique_ptr<acquisition::Source> source_;
    std::shared_ptr<const RecordingInfo> info_;
    LiveView view_;
    ResultFan results_;
    std::optional<dsp::Pipeline> pipeline_;  // empty after it has failed
    Recorder recorder_;
    std::stop_source stop_;

    mutable std::mutex mutex_;
    ui::MonitorStatus status_;
    std::vector<Event> added_events_;
    std::vector<std::string> warnings_;
    std::string failure_;
    std::jthread thread_;
};

}  // namespace monro::app
