#pragma once

#include "core/alarms/alarm_rules.h"

#include <fmt/core.h>

// What the alarms' log is written with, and read back by. Sessions store these words, so they never
// change.
namespace monro::app {

inline constexpr const char* kAlarmBegan = "began";
inline constexpr const char* kAlarmWorsened = "worsened";
inline constexpr const char* kAlarmGoesOn = "goes on";

/// ", began (high, physiological)". This and the next two follow an alarm's label.
[[nodiscard]] inline std::string announcement_words(std::string_view verb, AlarmPriority priority,
                                                    bool technical) {
    return fmt::format(", {} ({}, {})", verb, priority_name(priority),
                       technical ? "technical" : "physiological");
}
inline constexpr const char* kAlarmEnded = ", ended";
inline constexpr const char* kAlarmAcknowledged = ", acknowledged";

/// These begin a line.
inline constexpr const char* kAudioPaused = "audio paused";
inline constexpr const char* kAudioPauseEnded = "audio pause ended";

}  // namespace monro::app
