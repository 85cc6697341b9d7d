#include "app/live/alarms/alarm_board.h"

#include "app/live/alarms/alarm_words.h"
#include "core/alarms/formula_rules.h"
#include "core/signal/formula_key.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace monro::app {
namespace {

constexpr std::size_t kEpisodesKept = 500;
constexpr double kAbsent = -std::numeric_limits<double>::infinity();

template <class Rules>
auto& declared_rule(Rules& rules, std::string_view key) {
    const auto found = rules.find(key);
    if (found == rules.end()) {
        throw std::logic_error("undeclared alarm " + std::string(key));
    }
    return found->second;
}

}  // namespace

bool AlarmBoard::Alarm::unseen() const {
    return !state.active() && episode && episode->priority == AlarmPriority::High &&
           !episode->acknowledged;
}

AlarmBoard::AlarmBoard(const std::vector<AlarmRule>& rules, Log log, double start_s)
    : log_(std::move(log)), now_s_(start_s) {
    if (const auto changes = alarm_changes(factory_rules(), rules); !changes.empty()) {
        write(fmt::format("{}{}", kAlarmsSetPrefix, fmt::join(changes, ", ")));
    }
    for (const AlarmRule& rule : rules) {
        rules_.emplace(rule.key, rule);
    }
}

AlarmBoard::Alarm& AlarmBoard::alarm_of(std::string_view key, std::size_t nth) {
    if (const auto known = alarms_.find({key, nth}); known != alarms_.end()) {
        return known->second;
    }
    const AlarmRule& rule = declared_rule(rules_, key);
    return alarms_[{rules_.find(key)->first, nth}] = {&rule, nth};
}

void AlarmBoard::measure(std::string_view key, const Reading& reading, double time_s,
                         std::size_t nth) {
    const std::lock_guard lock(mutex_);
    Alarm& alarm = alarm_of(key, nth);
    const AlarmRule& rule = *alarm.rule;
    const double excess =
        rule.side == LimitSide::Above ? reading.value - rule.limit : rule.limit - reading.value;
    if (!reading.has_value()) {
        alarm.detail = ": now no value";
    } else if (excess > -rule.hysteresis) {
        // A formula's value may be of any size.
        const std::string value = formula_of(rule).empty()
                                      ? fmt::format("{:.{}f}", reading.value, rule.decimals)
                                      : fmt::format("{:.4g}", reading.value);
        alarm.detail = fmt::format(": {}, limit {:g}{}{}", value, rule.limit,
                                   rule.unit.empty() ? "" : " ", rule.unit);
        alarm.detail += reading.status.empty() ? "" : " (" + reading.status.text() + ")";
    }
    advance(alarm, excess, time_s);
}

void AlarmBoard::observe(std::string_view key, std::optional<bool> present,
                         const std::string& detail, double time_s, std::size_t nth) {
    observe_size(key, !present ? kNoValue : *present ? 1 : kAbsent, detail, time_s, nth);
}

void AlarmBoard::observe_steadily(std::string_view key, bool present, const std::string& detail,
                                  Clock::time_point now) {
    const std::lock_guard lock(mutex_);
    Alarm& alarm = alarm_of(key, 0);
    alarm.steady_s = std::chrono::duration<double>(now.time_since_epoch()).count();
    alarm.detail = present ? ": " + detail : alarm.detail;
    advance(alarm, present ? 1 : kAbsent, now_s_);
}

void AlarmBoard::observe_size(std::string_view key, double size, const std::string& detail,
                              double time_s, std::size_t nth) {
    const std::lock_guard lock(mutex_);
    Alarm& alarm = alarm_of(key, nth);
    if (size > 0) {
        alarm.detail = detail.empty() ? "" : ": " + detail;
    }
    advance(alarm, size, time_s);
}

void AlarmBoard::observe_all(std::string_view key, const Causes& causes, double time_s) {
    const std::lock_guard lock(mutex_);
    Alarm& alarm = alarm_of(key, 0);
    std::string detail;
    for (const auto& [subject, words] : causes) {
        detail.append(detail.empty() ? ": " : "; ").append(words);
        if (!alarm.causes.contains(subject)) {
            alarm.state.add_cause();
        }
    }
    alarm.causes = causes;
    alarm.detail = causes.empty() ? alarm.detail : detail;
    advance(alarm, causes.empty() ? kAbsent : 1, time_s);
}

void AlarmBoard::advance(Alarm& alarm, double excess, double time_s) {
    using enum AlarmState::Change;
    now_s_ = std::max(now_s_, time_s);
    const AlarmRule& rule = *alarm.rule;
    const AlarmState::Change change =
        alarm.state.update(rule, rule.enabled ? excess : kNoValue, alarm.steady_s.value_or(time_s));
    if (change == Began) {
        alarm.episode = std::make_shared<AlarmEpisode>(
            AlarmEpisode{.technical = rule.technical, .began_s = now_s_});
        alarm.worst_excess = 0;
        episodes_.push_front(alarm.episode);
        episodes_.resize(std::min(episodes_.size(), kEpisodesKept));
    }
    if (alarm.state.active() && excess > alarm.worst_excess) {
        alarm.worst_excess = excess;
        alarm.episode->text = alarm_label(rule, alarm.nth) + alarm.detail;
    }
    if (change == Ended || change == EndedBlind) {
        note_end(alarm, change == Ended ? "" : "there is no value");
    } else if (change != None) {
        announce(alarm, change == Worsened ? kAlarmWorsened
                        : change == GoesOn ? kAlarmGoesOn
                                           : kAlarmBegan);
    }
}

void AlarmBoard::announce(Alarm& alarm, const char* verb) {
    const AlarmRule& rule = *alarm.rule;
    const AlarmPriority priority = alarm.episode->priority = alarm.state.priority(rule);
    alarm.episode->acknowledged = false;
    alarm.sounding = ++soundings_;
    write(alarm_label(rule, alarm.nth) + announcement_words(verb, priority, rule.technical) +
              alarm.detail,
          static_cast<double>(priority) + 1);
    if (std::exchange(paused_until_, {}) > Clock::now()) {
        write(fmt::format("{} by a new alarm", kAudioPauseEnded));
    }
}

void AlarmBoard::note_end(Alarm& alarm, const std::string& why) {
    alarm.episode->ended_s = now_s_;
    write(alarm_label(*alarm.rule, alarm.nth) + kAlarmEnded + (why.empty() ? "" : ", as " + why));
}

void AlarmBoard::end_all(std::string_view kept_key) {
    const std::lock_guard lock(mutex_);
    for (auto& [id, alarm] : alarms_) {
        if (alarm.rule->key != kept_key && alarm.state.end(now_s_)) {
            note_end(alarm, "monitoring stopped");
        }
    }
}

void AlarmBoard::set_unavailable(std::vector<std::string> alarms, std::size_t on_hold) {
    const std::lock_guard lock(mutex_);
    unavailable_ = std::move(alarms);
    on_hold_ = on_hold;
}

void AlarmBoard::set_rules(const std::vector<AlarmRule>& rules) {
    const std::lock_guard lock(mutex_);
    for (const AlarmRule& rule : rules) {
        const AlarmRule was = std::exchange(declared_rule(rules_, rule.key), rule);
        for (const std::string& change : alarm_changes({was}, {rule})) {
            write(std::string(kAlarmsSetPrefix) + change);
        }
        for (auto& [id, alarm] : alarms_) {
            if (id.first != rule.key || !alarm.state.active() || was == rule) {
                continue;
            }
            alarm.state.forget_waiting();
            alarm.episode->priority = alarm.state.priority(rule);
            if (!rule.enabled && alarm.state.end(now_s_)) {
                alarm.episode->acknowledged = true;
                note_end(alarm, "it was switched off");
            }
        }
    }
}

void AlarmBoard::follow_formulas(const Settings& settings) {
    const std::lock_guard lock(mutex_);
    const auto is_over = [&](const AlarmRule& rule) {
        const std::string_view name = formula_of(rule);
        return !name.empty() && !rule.enabled && !settings.contains(formula_key(name));
    };
    std::erase_if(alarms_, [&](const auto& each) { return is_over(*each.second.rule); });
    std::erase_if(rules_, [&](const auto& each) { return is_over(each.second); });
    for (const AlarmRule& rule : with_formula_rules({}, settings)) {
        rules_.emplace(rule.key, rule);
    }
}

void AlarmBoard::acknowledge() {
    const std::lock_guard lock(mutex_);
    // One touch silences. An alarm that ended unseen takes another, once it has the light to
    // itself.
    const bool silencing = std::ranges::any_of(alarms_, [](const auto& each) {
        const AlarmState& state = each.second.state;
        return state.active() && !state.acknowledged() && !state.easing();
    });
    for (auto& [id, alarm] : alarms_) {
        const bool waiting =
            alarm.state.active() && !alarm.state.acknowledged() &&
            !(silencing && alarm.state.easing() && alarm.episode->priority == AlarmPriority::High);
        if (waiting) {
            alarm.state.acknowledge(alarm.steady_s.value_or(now_s_));
        }
        if (waiting || (alarm.unseen() && !silencing)) {
            alarm.episode->acknowledged = true;
            write(alarm_label(*alarm.rule, alarm.nth) + kAlarmAcknowledged);
        }
    }
}

void AlarmBoard::toggle_audio_pause(Clock::time_point now) {
    const std::lock_guard lock(mutex_);
    const bool pausing = paused_until_ <= now;
    paused_until_ = pausing ? now + kAudioPause : Clock::time_point();
    write(pausing ? fmt::format("{} for {} s", kAudioPaused, kAudioPause.count())
                  : fmt::format("{} by staff", kAudioPauseEnded));
}

AlarmRule AlarmBoard::rule(std::string_view key) const {
    const std::lock_guard lock(mutex_);
    return declared_rule(rules_, key);
}

std::vector<AlarmRule> AlarmBoard::rules() const {
    const std::lock_guard lock(mutex_);
    std::vector<AlarmRule> all;
    for (const auto& [key, rule] : rules_) {
        if (!formula_of(rule).empty()) {
            all.push_back(rule);
        }
    }
    for (const AlarmRule& factory : factory_rules()) {
        all.push_back(declared_rule(rules_, factory.key));
    }
    return all;
}

AlarmStatus AlarmBoard::status(Clock::time_point now) const {
    const std::lock_guard lock(mutex_);
    AlarmStatus status{
        .pause_left_s = std::max(0.0, std::chrono::duration<double>(paused_until_ - now).count()),
        .unavailable = unavailable_,
        .on_hold = on_hold_};
    for (const auto& [id, alarm] : alarms_) {
        if (alarm.state.active() || alarm.unseen()) {
            const AlarmRule& rule = *alarm.rule;
            const bool over = alarm.state.easing() || alarm.unseen();
            status.active.push_back(
                {.key = rule.key,
                 .text = over ? alarm.episode->text : alarm_label(rule, alarm.nth) + alarm.detail,
                 .priority = alarm.episode->priority,
                 .technical = rule.technical,
                 .acknowledged = alarm.episode->acknowledged,
                 .over = over,
                 .role = rule.role,
                 .nth = alarm.nth,
                 .sounding = alarm.sounding});
        }
    }
    std::ranges::stable_sort(status.active, std::greater(), [](const ActiveAlarm& alarm) {
        return std::tuple(alarm.audible(), !alarm.over, alarm.priority);
    });
    return status;
}

std::vector<AlarmEpisode> AlarmBoard::recent() const {
    const std::lock_guard lock(mutex_);
    std::vector<AlarmEpisode> episodes;
    episodes.reserve(episodes_.size());
    for (const auto& episode : episodes_) {
        episodes.push_back(*episode);
    }
    return episodes;
}

void AlarmBoard::write(const std::string& text, double value) {
    log_({.time_s = now_s_, .kind = event_kind::kAlarm, .text = text, .value = value});
}

}  // namespace monro::app
