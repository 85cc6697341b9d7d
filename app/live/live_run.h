#pragma once

#include "acquisition/source.h"
#include "app/api/monitor.h"
#include "app/live/alarms/alarm_watch.h"
#include "app/live/alarms/burst_timer.h"
#include "app/live/live_analysis.h"
#include "app/live/live_view.h"
#include "app/live/recorder.h"
#include "app/live/result_fan.h"

namespace monro::app {

/// What a run is made of, where that is not the usual.
struct LiveParts {
    /// In place of the one that the request names.
    std::unique_ptr<acquisition::Source> source;
    std::vector<dsp::StageSpec> stages = dsp::all_stages();
    RecorderLimits recorder;
    /// Starts one burst and returns. The watchdog's thread calls it.
    std::function<void(AlarmPriority)> speaker;
    /// Hears, on the acquisition thread, that the recording goes on in this other file.
    std::function<void(const std::filesystem::path&)> on_moved;
    /// For a new session: see acquisition::bed_memory_in.
    std::vector<Event> device_memos;
};

/// The path from a source to the recorder, the analysis, the alarms and the screen. Each block goes
/// to the recorder first, so a failure of the analysis loses no raw sample. It has no thread of its
/// own: one calls acquire(), another calls watch(), and any may call the rest.
class LiveRun final : private acquisition::SourceSink {
public:
    using Clock = std::chrono::steady_clock;

    /// Opens the source and the session. Throws Error, leaving no new session, if it cannot.
    /// `alarm_rules` are for a new session; one that goes on has its own.
    LiveRun(const MonitorRequest& request, double duration_s,
            const std::vector<AlarmRule>& alarm_rules, LiveParts parts);

    /// Runs the source to its end, or for `duration_s` of signal, and closes the session.
    void acquire();
    /// The watchdog: blanks every number and alarms while signal time stands still. It also
    /// sounds the alarms, so that they are heard whatever else hangs.
    void watch(Clock::time_point now = Clock::now());
    void request_stop() { stop_.request_stop(); }
    /// Signal time has stood still for too long, by the steady clock.
    [[nodiscard]] bool is_stalled(Clock::time_point now = Clock::now()) const;
    /// Ends the alarms and closes the session, whether or not acquire() has returned.
    void close();

    /// Stamped with the present time of the recording.
    void add_event(Event event);
    /// Never waits for the disk while it runs. Afterwards it writes at once, and may throw Error.
    void edit(const store::SessionEdit& change);

    /// As Stay::change_formulas. Only the thread that calls first_settings() may call it.
    void change_formulas(const Settings& formulas);
    /// Shows staff a message.
    void notify(const std::string& message) { on_warning(message); }

    [[nodiscard]] MonitorStatus status() const;
    [[nodiscard]] const LiveView& view() const { return view_; }
    [[nodiscard]] AlarmBoard& alarms() { return alarms_; }
    /// The session's time at which this run began.
    [[nodiscard]] double start_s() const { return offset_s_; }
    /// The analysis's settings as at 0 s, but with the present formulas.
    [[nodiscard]] const Settings& first_settings() const { return plan_.settings; }
    /// The same as they are now, with the other facts of the stay.
    [[nodiscard]] Settings facts() const;
    /// The events from which the limits, targets, profile and drain state follow.
    [[nodiscard]] std::vector<Event> standing_events() const;
    /// Why the source or the analysis failed; empty if neither did.
    [[nodiscard]] std::string failure() const;
    [[nodiscard]] std::vector<std::string> warnings() const;

private:
    // Times and channels here are the source's. The session's times are later by offset_s_.
    void on_samples(const SampleBlock& block) override;
    void on_gap(const Gap& gap) override;
    void on_event(const Event& event) override;
    void on_clock(double time_s) override;
    void on_link(const LinkStatus& link) override;
    void on_warning(const std::string& message) override;

    std::unique_ptr<store::SessionWriter> open_session(const std::filesystem::path& path);
    void begin_stay(const MonitorRequest& request);
    void reach(double time_s);
    void send_added_events();
    [[nodiscard]] bool is_overridden(const Event& event) const;
    void keep_event(const Event& event);
    void show_event(const Event& event);
    void follow_change(const store::SessionEdit& change);
    template <class Step>
    void analyse(Step step);
    void fail(const std::string& message);

    mutable std::mutex mutex_;
    /// Its time is the session's.
    MonitorStatus status_;
    Settings facts_;
    /// Events that wait for their time, and stored ones that the analysis has yet to hear.
    std::vector<Event> added_events_;
    std::vector<Event> unheard_events_;
    std::vector<std::string> warnings_;
    std::string failure_;
    /// When signal time, and the analysis's clock, last moved.
    Clock::time_point moved_;
    Clock::time_point analysed_;
    bool closing_ = false;

    double duration_s_;
    bool fast_;
    double offset_s_ = 0;
    double source_clock_s_ = 0;
    double analysis_clock_s_ = 0;
    std::map<ChannelId, double> channel_ends_s_;
    std::unique_ptr<acquisition::Source> source_;
    SessionStart start_;
    std::vector<dsp::StageSpec> stages_;
    dsp::Plan plan_;
    LiveView view_;
    ResultFan results_;
    /// Held while the analysis runs or its formulas change. It comes before any other lock.
    std::timed_mutex analysing_;
    std::optional<LiveAnalysis> analysis_;  // empty after it has failed
    Recorder recorder_;
    AlarmBoard alarms_;
    AlarmWatch alarm_watch_;
    std::function<void(AlarmPriority)> speaker_;
    std::function<void(const std::filesystem::path&)> on_moved_;
    std::filesystem::path path_;
    BurstTimer bursts_;
    std::stop_source stop_;
};

}  // namespace monro::app
