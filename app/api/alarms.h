#pragma once

#include "core/alarms/alarm_rules.h"

#include <optional>
#include <string>
#include <vector>

namespace monro {

struct ActiveAlarm {
    std::string key;
    /// Such as "High ICP: 31 > 22 mmHg".
    std::string text;
    AlarmPriority priority = AlarmPriority::Medium;
    bool technical = false;
    /// It is then steady and silent.
    bool acknowledged = false;
    /// Its cause has gone. It is then silent, and stays in view for a while in case the cause
    /// returns or, if it is of high priority, until it is acknowledged.
    bool over = false;
    /// With the role, the channel: see trend_name().
    Role role = Role::None;
    std::size_t nth = 0;
    /// Changes whenever it must be heard anew.
    int sounding = 0;

    [[nodiscard]] bool audible() const { return !acknowledged && !over; }
};

/// One alarm from its beginning to its end, in the session's time.
struct AlarmEpisode {
    /// At its worst.
    std::string text;
    AlarmPriority priority = AlarmPriority::Medium;
    bool technical = false;
    double began_s = 0;
    std::optional<double> ended_s;
    bool acknowledged = false;
    bool operator==(const AlarmEpisode&) const = default;
};

struct AlarmStatus {
    /// The most urgent first.
    std::vector<ActiveAlarm> active;
    /// What is left of an audio pause, in wall-clock seconds.
    double pause_left_s = 0;
    /// The enabled alarms that this recording can never give, such as "Low CPP (no ABP)".
    std::vector<std::string> unavailable;
    /// How many of those only wait for a drain that is planned to be open.
    std::size_t on_hold = 0;
};

/// The alarms, as the window sees them. GUI thread only. Every change is logged in the session.
class Alarms {
public:
    virtual ~Alarms() = default;
    [[nodiscard]] virtual AlarmStatus alarm_status() const = 0;
    /// Of this stay since the program started, the newest first.
    [[nodiscard]] virtual std::vector<AlarmEpisode> recent_alarms() const = 0;
    [[nodiscard]] virtual std::vector<AlarmRule> alarm_rules() const = 0;
    /// For this stay only. Throws Error for limits that contradict each other.
    virtual void set_alarm_rules(const std::vector<AlarmRule>& rules) = 0;
    virtual void acknowledge_alarms() = 0;
    /// Starts an audio pause, or ends the one under way.
    virtual void toggle_audio_pause() = 0;
    /// Plays one burst as a test; alarms sound by themselves. Returns false where there is no sound
    /// output.
    virtual bool sound(AlarmPriority priority) = 0;
    [[nodiscard]] virtual bool has_sound_output() const = 0;
};

}  // namespace monro
