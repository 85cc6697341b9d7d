#include "app/review/alarm_tallies.h"

#include "app/live/alarms/alarm_words.h"
#include "app/live/stay/fixed_words.h"

namespace monro::app {
namespace {

constexpr int kAlarmPriorities = static_cast<int>(AlarmPriority::High) + 1;

std::string_view priority_word(int priority) {
    return priority_name(static_cast<AlarmPriority>(priority));
}

struct Announcement {
    std::string label;
    bool began = false;
    int priority = 0;
    bool technical = false;
};

/// "High ICP, began (high, physiological): ...". What follows may name a file or a device.
std::optional<Announcement> announcement_in(const std::string& line) {
    const std::string head = line.substr(0, line.find("): ")) + ")";
    for (const std::string_view verb : {kAlarmBegan, kAlarmWorsened, kAlarmGoesOn}) {
        for (int priority = 0; priority < kAlarmPriorities; ++priority) {
            for (const bool technical : {false, true}) {
                const std::size_t at = head.find(
                    announcement_words(verb, static_cast<AlarmPriority>(priority), technical));
                if (at != std::string::npos) {
                    return Announcement{head.substr(0, at), verb == kAlarmBegan, priority,
                                        technical};
                }
            }
        }
    }
    return std::nullopt;
}

}  // namespace

bool AlarmTallies::take(const Event& event) {
    if (event.time_s > to_s_) {
        return false;
    }
    if (event.kind == event_kind::kNote && event.text == kResumedNote) {
        close_all(event.time_s, false);
    }
    if (event.kind != event_kind::kAlarm) {
        return false;
    }
    if (const auto said = announcement_in(event.text)) {
        // One that rises in priority is said to begin again.
        if (const auto known = open_.find(said->label);
            said->began && known != open_.end() && said->priority <= known->second.priority) {
            close(said->label, event.time_s, false);
        }
        Episode& episode =
            open_.try_emplace(said->label, Episode{event.time_s, 0, said->technical}).first->second;
        episode.priority = std::max(episode.priority, said->priority);
        return true;
    }
    if (const std::size_t at = event.text.find(kAlarmEnded); at != std::string::npos) {
        close(event.text.substr(0, at), event.time_s, true);
        return true;
    }
    const bool acknowledged = event.text.ends_with(kAlarmAcknowledged);
    const bool paused = event.text.starts_with(kAudioPaused);
    if (event.time_s >= from_s_) {
        acknowledgements += acknowledged ? 1 : 0;
        audio_pauses += paused ? 1 : 0;
    }
    return acknowledged || paused || event.text.starts_with(kAudioPauseEnded);
}

void AlarmTallies::close(const std::string& label, double end_s, bool ended) {
    const auto open = open_.extract(label);
    if (!open || end_s < from_s_) {
        return;
    }
    const Episode& episode = open.mapped();
    const double start_s = std::max(episode.began_s, from_s_);
    auto& [tally, priority] = tallies_[label];
    priority = std::max(priority, episode.priority);
    if (tally.episodes++ == 0) {
        tally.label = label;
        tally.technical = episode.technical;
        tally.first_s = start_s;
    }
    tally.priority = priority_word(priority);
    const double length_s = ended ? std::max(0.0, end_s - start_s) : 0;
    tally.unended += ended ? 0 : 1;
    tally.total_s += length_s;
    tally.longest_s = std::max(tally.longest_s, length_s);
}

void AlarmTallies::close_all(double end_s, bool ended) {
    while (!open_.empty()) {
        close(std::string(open_.begin()->first), end_s, ended);
    }
}

std::vector<AlarmTally> AlarmTallies::finish(double end_s) {
    close_all(end_s, true);
    std::vector<AlarmTally> all;
    all.reserve(tallies_.size());
    for (const auto& [label, counted] : tallies_) {
        all.push_back(counted.first);
    }
    std::ranges::sort(all, {}, &AlarmTally::first_s);
    return all;
}

}  // namespace monro::app
