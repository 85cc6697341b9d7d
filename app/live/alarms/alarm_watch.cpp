#include "app/live/alarms/alarm_watch.h"

#include "core/alarms/formula_rules.h"
#include "core/alarms/level_units.h"
#include "dsp/formula/vocabulary.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace monro::app {
namespace {

// At normal ICP a RAP near 0 means good reserve; only above this does it mean none.
constexpr double kRaisedIcpMmhg = 20;
// Devices take this long to connect and to send their first samples.
constexpr double kStartingSeconds = 10;
// An alarm may be blind for as long as its own delay, up to the first. One that rests on a trend
// looks at minutes, and may be blind for the second at least.
constexpr double kLongestBlindSeconds = 600;
constexpr double kTrendBlindSeconds = 120;

/// The true value may lie past the limit, although the one that was measured does not.
bool may_hide_excess(const AlarmRule& rule, const Reading& reading) {
    const bool above = rule.side == LimitSide::Above;
    const bool inside = above ? reading.value <= rule.limit : reading.value >= rule.limit;
    // An index of clipped values is merely less sure.
    return inside && (rule.role != Role::None || !formula_of(rule).empty()) &&
           (reading.status.has(Cause::Clipped) ||
            reading.status.has(above ? Cause::LowerBound : Cause::UpperBound));
}

/// Absent where there is no value. In an arrest the line is not the trouble.
std::optional<bool> has_lost_pulse(const Vital& number, bool arrest) {
    const bool lost = number.mean.status.has(Cause::PulseLost) && !arrest;
    return number.mean.has_value() ? std::optional(lost) : std::nullopt;
}

std::string check_the_patient(const Vital& number) {
    return fmt::format("{:.0f} mmHg; check the patient", number.unjudged);
}

}  // namespace

AlarmWatch::AlarmWatch(AlarmBoard& board, const ResultLayout& layout)
    : board_(board),
      icp_(layout.find_trend("icp").value()),
      prx_(layout.find_trend("prx").value()),
      rap_(layout.find_trend("rap").value()),
      plateau_(layout.find_trend("plateau").value()) {
    for (const Quantity& trend : layout.trends) {
        units_[trend.name] = trend.unit;
    }
    follow_formulas(layout);
}

void AlarmWatch::follow_formulas(const ResultLayout& layout) {
    const std::vector<FormulaLimit> before = std::exchange(formulas_, {});
    for (const AlarmRule& rule : board_.rules()) {
        if (!formula_of(rule).empty()) {
            // A limit may outlast a formula whose name is now that of a built-in column.
            const bool own = dsp::formula::objection_to_name(formula_of(rule)).empty();
            const auto column = own ? layout.find_trend(formula_of(rule)) : std::nullopt;
            formulas_.push_back({rule.key, rule.label, column.value_or(layout.trends.size())});
        }
    }
    for (const FormulaLimit& old : before) {
        if (const auto kept = std::ranges::find(formulas_, old.key, &FormulaLimit::key);
            kept != formulas_.end()) {
            kept->blind_s = old.blind_s;
        } else {
            blind_.erase(old.label);
        }
    }
}

/// No other alarm is known to speak for a formula, and it may collect for hours or for ever.
void AlarmWatch::watch_formulas(const TrendRow& row) {
    for (FormulaLimit& limit : formulas_) {
        const AlarmRule rule = board_.rule(limit.key);
        const Reading reading = limit.column < row.readings.size()
                                    ? row.readings[limit.column]
                                    : Reading::withheld(Cause::NotAnalysed);
        board_.measure(rule.key, reading, row.time_s);
        if (!rule.enabled || (reading.has_value() && !reading.status.has(Cause::Stalled) &&
                              !may_hide_excess(rule, reading))) {
            limit.blind_s.reset();
            blind_.erase(rule.label);
            continue;
        }
        limit.blind_s = limit.blind_s.value_or(row.time_s);
        const double patience_s =
            reading.status.has(Cause::Collecting)
                ? kLongestBlindSeconds
                : std::clamp(rule.delay_s, kTrendBlindSeconds, kLongestBlindSeconds);
        Blind& blind = blind_[rule.label];
        // Once it is due it stays so, whatever reasons follow each other.
        if (*limit.blind_s == row.time_s || blind.due_s > row.time_s) {
            blind.due_s = *limit.blind_s + patience_s;
        }
        blind.reason = reading.status;
        blind.note = reading.status.without_countdown().text();
        blind.chosen = true;
    }
}

Reading AlarmWatch::in_unit_of_limits(const Vital& number) const {
    const auto known = units_.find(trend_name(number.role, number.nth));
    const std::string unit = known == units_.end() ? "" : known->second;
    Reading reading = number.mean;
    if (const std::optional<LevelScale> scale = level_scale(number.role, unit)) {
        reading.value = scale->apply(reading.value);
    } else {
        reading = Reading::withheld({Cause::Absent, number.role});
        reading.note = fmt::format("the limit is in {} and the channel {}", level_unit(number.role),
                                   unit.empty() ? "has no unit" : "in " + unit);
    }
    return reading;
}

void AlarmWatch::begin(double start_s, std::vector<ChannelId> connected) {
    start_s_ = start_s;
    connected_ = std::move(connected);
}

std::optional<Reading> AlarmWatch::lacking(std::initializer_list<Role> roles) const {
    const auto* const role =
        std::ranges::find_if(roles, [this](Role one) { return left_.contains(one); });
    return role == roles.end() ? std::nullopt
                               : std::optional(Reading::withheld({Cause::Absent, *role}));
}

void AlarmWatch::on_trend(const TrendRow& row) {
    if (row.time_s <= start_s_ + kStartingSeconds) {
        return;
    }
    watch_formulas(row);
    const std::optional<Reading> no_icp = lacking({Role::Icp});
    const Reading& icp = row.readings[icp_];
    const Reading& rap = row.readings[rap_];
    const Reading prx = lacking({Role::Icp, Role::Abp}).value_or(row.readings[prx_]);
    const Reading reserve =
        no_icp.value_or(icp.value <= kRaisedIcpMmhg && !rap.status.is_permanent()
                            ? Reading{1}
                            : Reading::derived(rap.value, {&rap, &icp}));
    const Reading plateau = no_icp.value_or(row.readings[plateau_]);
    board_.measure("prx", prx, row.time_s);
    board_.measure("reserve", reserve, row.time_s);
    board_.observe("plateau", plateau.has_value() ? std::optional(plateau.value > 0) : std::nullopt,
                   "", row.time_s);
    note_sight(board_.rule("prx"), prx, row.time_s);
    note_sight(board_.rule("reserve"), reserve, row.time_s);
    note_sight(board_.rule("plateau"), plateau, row.time_s);
}

void AlarmWatch::on_figure(const Figure& figure) {
    if (figure.name == dsp::kDrainFigure) {
        drain_ = dsp::drain_in(figure);
    }
}

void AlarmWatch::on_vitals(const Vitals& vitals) {
    const double now_s = vitals.time_s;
    if (now_s < start_s_) {
        return;
    }
    std::vector<Vital> numbers;
    for (const Vital& number : vitals.numbers) {
        if (!number.channel || !connected_ ||
            std::ranges::count(*connected_, *number.channel) > 0) {
            numbers.push_back(number);
        } else if (number.nth == 0) {
            left_.insert(number.role);
        }
    }
    const Vital* const abp = vitals.find(Role::Abp);
    const Vital* const rate = vitals.find(Role::HeartRate);
    const bool heart_beats = rate != nullptr && !rate->channel && rate->mean.has_value();
    bool bad_pressure = false;
    Status causes;
    for (Vital& number : numbers) {
        if (number.role == Role::Cpp && !number.channel) {
            number.mean = lacking({Role::Icp, Role::Abp}).value_or(number.mean);
        }
        const bool bad = watch_number(number, now_s);
        if (number.role == Role::Icp) {
            watch_icp(number, abp != nullptr && is_arrest(*abp), heart_beats, now_s);
        } else if (number.role == Role::Abp) {
            watch_abp(number, heart_beats, now_s);
        } else {
            continue;
        }
        causes |= number.mean.status;
        bad_pressure = bad_pressure || (bad && number.nth == 0);
    }
    const Cause mix_up =
        causes.has(Cause::LooksSwapped) ? Cause::LooksSwapped : Cause::LooksLikeKpa;
    board_.observe("mix_up", causes.has(mix_up), Status(mix_up).text(), now_s);
    watch_absent_roles(numbers, now_s);
    watch_drain(vitals);
    announce_blind(bad_pressure, now_s);
    AlarmBoard::Causes failures;
    for (const StageFailure& failure : vitals.failures) {
        failures[failure.stage] = failure.stage + ", " + failure.why;
    }
    board_.observe_all("analysis", failures, now_s);
}

void AlarmWatch::note_sight(const AlarmRule& rule, const Reading& reading, double time_s,
                            const Vital* number, bool announced) {
    const std::string label = alarm_label(rule, number != nullptr ? number->nth : 0);
    const Status& status = reading.status;
    // These have alarms of their own, unless those are switched off.
    const auto covered = [&](Cause cause, std::string_view alarm) {
        return status.has(cause) && board_.rule(alarm).enabled;
    };
    const bool planned = status.has(Cause::DrainOpen) && drain_.normally_open == true;
    const bool excused = reading.has_value()
                             ? !may_hide_excess(rule, reading)
                             : (status.has(Cause::Collecting) && !status.is_permanent()) ||
                                   covered(Cause::Failed, "analysis") ||
                                   (covered(Cause::DrainOpen, "drain") && !planned) ||
                                   covered(Cause::Isolated, "icp_isolated") ||
                                   covered(Cause::PulseLost, "icp_pulse") ||
                                   covered(Cause::LooksSwapped, "mix_up");
    if (!rule.enabled || announced || excused) {
        blind_.erase(label);
        return;
    }
    const double least_s = rule.role == Role::None ? kTrendBlindSeconds : 0;
    const Blind fresh{.due_s = time_s + std::clamp(rule.delay_s, least_s, kLongestBlindSeconds),
                      .derived = number == nullptr || !number->channel,
                      .chosen = rule.optional};
    Blind& blind = blind_.try_emplace(label, fresh).first->second;
    blind.reason = status;
    blind.planned = planned && !reading.has_value();
    blind.due_s = blind.planned ? fresh.due_s : blind.due_s;
    blind.note = reading.note;
}

bool AlarmWatch::watch_number(const Vital& number, double now_s) {
    const Reading level = in_unit_of_limits(number);
    std::vector<AlarmRule> rules;
    for (const LimitSide side : {LimitSide::Above, LimitSide::Below}) {
        board_.measure(rules.emplace_back(board_.rule(limit_key(number.role, side))).key, level,
                       now_s, number.nth);
    }
    if (number.role == Role::Abp) {
        rules.insert(rules.end(), {board_.rule("pulseless"), board_.rule("abp_extreme")});
    }
    bool announced = false;
    if (number.channel) {
        // Other alarms rest on the two pressures.
        const bool needed = number.role == Role::Icp || number.role == Role::Abp ||
                            std::ranges::any_of(rules, &AlarmRule::enabled);
        const bool frozen = number.mean.status.artefact() == Artefact::Frozen;
        const bool bad =
            needed && (frozen || !number.mean.has_value()) && now_s > start_s_ + kStartingSeconds;
        const bool isolated =
            number.mean.status.has(Cause::Isolated) && board_.rule("icp_isolated").enabled;
        board_.observe(signal_key(number.role), bad && !isolated, number.mean.note, now_s,
                       number.nth);
        announced = isolated || (bad && board_.rule(signal_key(number.role)).enabled);
    }
    for (const AlarmRule& rule : rules) {
        note_sight(rule, level, now_s, &number, announced);
    }
    return announced;
}

/// Whether "Pulseless low ABP" has its cause, and so speaks for the lesser alarms of an arrest.
bool AlarmWatch::is_arrest(const Vital& abp) const {
    const AlarmRule rule = board_.rule("pulseless");
    return rule.enabled && abp.pulseless && abp.mean.value < rule.limit;
}

void AlarmWatch::watch_icp(const Vital& number, bool arrest, bool heart_beats, double now_s) {
    board_.observe("icp_pulse", has_lost_pulse(number, arrest),
                   heart_beats ? "the catheter may be blocked"
                               : "no channel shows a pulse; check the patient and the catheter",
                   now_s, number.nth);
    board_.measure("icp_negative", number.mean, now_s, number.nth);
    const bool isolated = number.mean.status.has(Cause::Isolated);
    board_.observe("icp_isolated", isolated,
                   isolated
                       ? fmt::format("it reads {:.0f} mmHg; check the stopcock and the patient",
                                     number.unjudged)
                       : "",
                   now_s, number.nth);
    // Should a real rise be taken for an artefact, it is still announced.
    const double excess = number.unjudged - board_.rule("icp").limit;
    const bool hidden = !number.mean.has_value() && excess > 0;
    board_.observe_size("hidden_icp", hidden ? excess : -1, hidden ? check_the_patient(number) : "",
                        now_s, number.nth);
}

void AlarmWatch::watch_abp(const Vital& number, bool heart_beats, double now_s) {
    const Reading& mean = number.mean;
    const bool arrest = is_arrest(number);
    const auto measure_unless = [&](bool held_back, const char* key) {
        if (held_back) {
            board_.observe(key, false, "", now_s, number.nth);
        } else {
            board_.measure(key, mean, now_s, number.nth);
        }
    };
    measure_unless(mean.has_value() && !number.pulseless, "pulseless");
    measure_unless(arrest, "abp_extreme");
    // Should an arrest be taken for a zeroing, it is still announced.
    const bool hidden =
        !mean.has_value() && !heart_beats && number.unjudged < board_.rule("pulseless").limit;
    board_.observe("hidden_abp", hidden, hidden ? check_the_patient(number) : "", now_s,
                   number.nth);
    board_.observe("abp_pulse", has_lost_pulse(number, arrest), "the line may be damped or blocked",
                   now_s, number.nth);
}

void AlarmWatch::watch_absent_roles(const std::vector<Vital>& numbers, double now_s) {
    for (const AlarmRule& rule : factory_rules()) {
        // Low PbtO2 is on at the factory for the few beds that have a probe, and no news on others.
        const bool expected = rule.optional || rule.role == Role::Icp || rule.role == Role::Abp ||
                              rule.role == Role::Cpp;
        if (!rule.technical && expected &&
            std::ranges::count(numbers, rule.role, &Vital::role) == 0) {
            note_sight(board_.rule(rule.key), Reading::withheld({Cause::Absent, rule.role}), now_s);
        }
    }
}

void AlarmWatch::watch_drain(const Vitals& vitals) {
    const std::optional<bool> set_open = vitals.drain_set_open;
    const bool looks_open = vitals.drain_looks_open;
    const std::optional<bool> planned_open = drain_.normally_open;
    const bool kept_open = planned_open.value_or(false);
    // A state that cannot be told may be the one that the plan forbids.
    const bool unknown = planned_open && drain_.state() == dsp::DrainState::Unknown;
    constexpr const char* doubt = "or it may be; its state is unknown, so set Open or Closed";
    const char* const hint = planned_open ? "" : "if that is meant, enter a drainage plan";
    board_.observe("drain", !kept_open && (set_open.value_or(looks_open) || unknown),
                   unknown ? doubt : hint, vitals.time_s);
    const bool blocked = drain_.may_be_blocked && set_open.value_or(kept_open);
    board_.observe("drain_found", blocked || (!kept_open && !set_open && looks_open),
                   blocked ? "it does not seem to drain; check its clamp and its chamber's level"
                           : "the ICP pulse or its slow waves have shrunk",
                   vitals.time_s);
    // Either witness will do, since a forgotten clamp is often an entry that was forgotten too.
    const bool clamped =
        drain_.looks == dsp::DrainState::Closed || (set_open == false && !looks_open) || unknown;
    const bool hidden = drain_.looks == dsp::DrainState::Isolated;
    const char* const dispute = set_open == true ? "it is set as open, but looks closed" : "";
    board_.observe("drain_clamped",
                   kept_open && hidden ? std::nullopt : std::optional(kept_open && clamped),
                   unknown ? doubt : dispute, vitals.time_s);
    board_.observe("drain_state", set_open == false && looks_open, "", vitals.time_s);
}

/// `explained`: ICP or ABP is known to be bad, which is why what derives from them is missing.
void AlarmWatch::announce_blind(bool explained, double now_s) {
    std::vector<std::string> unavailable;
    std::size_t on_hold = 0;
    AlarmBoard::Causes unwatched;
    for (const auto& [label, blind] : blind_) {
        const bool follows = blind.reason.has(Cause::NoSignal) || blind.reason.has(Cause::Artefact);
        const bool never = blind.reason.is_permanent();
        if (never || blind.planned) {
            unavailable.push_back(label + " (" + blind.note + ")");
            on_hold += never ? 0 : 1;
        }
        if (never ? blind.chosen
                  : !blind.planned && now_s >= blind.due_s &&
                        !(explained && blind.derived && follows)) {
            unwatched[label] = label + ", " + blind.note;
        }
    }
    board_.set_unavailable(std::move(unavailable), on_hold);
    board_.observe_all("unwatched", unwatched, now_s);
}

void watch_equipment(AlarmBoard& board, std::span<const LinkStatus> links,
                     const std::string& storage_problem, const std::string& storage_warning,
                     double time_s, double start_s) {
    AlarmBoard::Causes lost;
    AlarmBoard::Causes problems;
    for (const LinkStatus& link : links) {
        if (link.state == LinkState::Lost ||
            (link.state == LinkState::Connecting && time_s > start_s + kStartingSeconds)) {
            lost[link.device] = link.device + (link.reason.empty() ? "" : ", ") + link.reason;
        }
        if (!link.problem.empty()) {
            // Other words are another problem, but other figures are not.
            std::string words = link.problem;
            std::erase_if(words, [](unsigned char letter) { return letter < 'A'; });
            problems[link.device + words] = link.device + ", " + link.problem;
        }
    }
    board.observe_all("link", lost, time_s);
    board.observe_all("device", problems, time_s);
    board.observe("disk", !storage_problem.empty(), storage_problem, time_s);
    board.observe("disk_warning", !storage_warning.empty(), storage_warning, time_s);
}

}  // namespace monro::app
