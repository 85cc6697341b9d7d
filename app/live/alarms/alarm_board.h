#pragma once

#include "app/api/alarms.h"
#include "app/live/alarms/alarm_state.h"
#include "core/signal/results.h"
#include "core/signal/settings.h"

#include <chrono>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

namespace monro::app {

/// Every alarm of one recording, with its words, its log and the audio pause. Any thread may use
/// it. Times are the recording's, but for the pause, which runs on the wall.
class AlarmBoard {
public:
    using Clock = std::chrono::steady_clock;
    /// Hears every change, on the caller's thread. It must not call the board.
    using Log = std::function<void(const Event&)>;

    static constexpr std::chrono::seconds kAudioPause{120};

    /// Logs the settings that are not the factory's.
    AlarmBoard(const std::vector<AlarmRule>& rules, Log log, double start_s = 0);

    /// Holds a value of the `nth` channel against the rule's limit.
    void measure(std::string_view key, const Reading& reading, double time_s, std::size_t nth = 0);
    /// Says whether a cause is present; absent where that is unknown.
    void observe(std::string_view key, std::optional<bool> present, const std::string& detail,
                 double time_s, std::size_t nth = 0);
    /// The same for an alarm that must go on, and remind, while the recording's time stands still.
    void observe_steadily(std::string_view key, bool present, const std::string& detail,
                          Clock::time_point now);
    /// The same for a cause that has a size, which is above 0 while it is present.
    void observe_size(std::string_view key, double size, const std::string& detail, double time_s,
                      std::size_t nth = 0);
    /// For an alarm that may have several causes: their words, by what each is about. A further
    /// cause sounds although the alarm was acknowledged.
    using Causes = std::map<std::string, std::string>;
    void observe_all(std::string_view key, const Causes& causes, double time_s);
    /// Ends every alarm but this one.
    void end_all(std::string_view kept_key);
    void set_unavailable(std::vector<std::string> alarms, std::size_t on_hold);

    void set_rules(const std::vector<AlarmRule>& rules);
    /// Gains the rules of new formulas, and loses those that are off and have no formula.
    void follow_formulas(const Settings& settings);
    void acknowledge();
    void toggle_audio_pause(Clock::time_point now = Clock::now());

    [[nodiscard]] AlarmRule rule(std::string_view key) const;
    /// In the order of factory_rules().
    [[nodiscard]] std::vector<AlarmRule> rules() const;
    [[nodiscard]] AlarmStatus status(Clock::time_point now = Clock::now()) const;
    /// The newest first.
    [[nodiscard]] std::vector<AlarmEpisode> recent() const;

private:
    struct Alarm {
        const AlarmRule* rule = nullptr;
        std::size_t nth = 0;
        AlarmState state;
        /// What follows the label, such as ": 31, limit 22 mmHg".
        std::string detail;
        /// Its latest episode, which `episodes_` shares.
        std::shared_ptr<AlarmEpisode> episode;
        Causes causes;
        double worst_excess = 0;
        int sounding = 0;
        /// Its state runs on the steady clock, and was last told this time.
        std::optional<double> steady_s;

        /// It was of high priority, and ended before anyone had acknowledged it.
        [[nodiscard]] bool unseen() const;
    };

    [[nodiscard]] Alarm& alarm_of(std::string_view key, std::size_t nth);
    void advance(Alarm& alarm, double excess, double time_s);
    void announce(Alarm& alarm, const char* verb);
    void note_end(Alarm& alarm, const std::string& why);
    void write(const std::string& text, double value = kNoValue);

    mutable std::mutex mutex_;
    std::map<std::string, AlarmRule, std::less<>> rules_;
    std::map<std::pair<std::string_view, std::size_t>, Alarm> alarms_;
    std::deque<std::shared_ptr<AlarmEpisode>> episodes_;
    std::vector<std::string> unavailable_;
    std::size_t on_hold_ = 0;
    Log log_;
    double now_s_ = 0;
    int soundings_ = 0;
    Clock::time_point paused_until_;
};

}  // namespace monro::app
