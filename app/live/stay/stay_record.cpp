#include "app/live/stay/stay_record.h"

#include "app/live/alarms/alarm_board.h"
#include "core/alarms/formula_rules.h"
#include "core/signal/formula_key.h"
#include "core/signal/text.h"
#include "core/store/session_view.h"
#include "dsp/evd/drain/drain_plan.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/stay_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace monro::app {
namespace {

constexpr std::array<std::pair<std::string_view, std::string Patient::*>, 3> kPatientFields{
    {{"patient", &Patient::identifier}, {"name", &Patient::name}, {"born", &Patient::born}}};

bool sets_alarms(const Event& event) {
    return event.kind == event_kind::kAlarm && event.text.starts_with(kAlarmsSetPrefix);
}

/// As the board does: a later formula of the same name starts with fresh limits.
void forget_rules_of_removed(const Event& event, std::vector<AlarmRule>& rules) {
    Settings fact;
    note_fact(fact, event);
    for (const auto& [key, text] : formulas_in(std::move(fact))) {
        for (const AlarmRule& fresh : with_formula_rules({}, {{key, "0"}})) {
            const auto rule = std::ranges::find(rules, fresh.key, &AlarmRule::key);
            if (text.empty() && rule != rules.end() && !rule->enabled) {
                *rule = fresh;
            }
        }
    }
}

}  // namespace

Patient patient_of(const Identity& identity) {
    Patient patient;
    for (const auto& [field, value] : identity) {
        for (const auto& [name, member] : kPatientFields) {
            if (field == name) {
                patient.*member = value;
            }
        }
    }
    return patient;
}

Identity with_patient(Identity identity, const Patient& patient) {
    for (const auto& known : kPatientFields) {
        std::erase_if(identity, [&](const auto& field) { return field.first == known.first; });
        if (!(patient.*known.second).empty()) {
            identity.emplace_back(known.first, patient.*known.second);
        }
    }
    return identity;
}

bool is_same_identifier(std::string_view one, std::string_view other) {
    return to_lower(trim(one)) == to_lower(trim(other));
}

Event fact_event(double time_s, const std::string& key, const std::string& value) {
    return {.time_s = time_s,
            .kind = dsp::is_stay_setting(key) ? event_kind::kSetting : event_kind::kStay,
            .text = key + "=" + value};
}

void note_fact(Settings& facts, const Event& event) {
    if (event.kind == event_kind::kStay || dsp::setting_change(event, {})) {
        auto [key, value] = dsp::assignment_in(event);
        facts[key] = std::move(value);
    }
}

Care care_of(const Settings& facts) {
    const auto number = [&](const char* key) { return parse_number(facts.at(key)).value_or(0); };
    Care care{.targets = {number(dsp::kIcpTargetSetting), number(dsp::kCppTargetSetting)},
              .abp_height_cm = number(dsp::kAbpHeightSetting)};
    if (const std::string& drain = facts.at(dsp::kEvdChannelSetting); drain != "auto") {
        care.drain = drain == "yes";
    }
    if (const std::string& plan = facts.at(dsp::kDrainPlanSetting); plan != "none") {
        care.plan.normally_open = plan == "open";
    }
    care.plan.chamber_mmhg = parse_number(facts.at(dsp::kChamberSetting));
    care.plan.open_prx = number(dsp::kOpenPrxSetting) != 0;
    for (const AgeGroupSpec& age : kAgeGroups) {
        if (facts.contains(kAgeGroupFact) && facts.at(kAgeGroupFact) == age.name) {
            care.age = age.group;
        }
    }
    return care;
}

Settings facts_of(const Care& care) {
    const DrainagePlan& plan = care.plan;
    return {
        {kAgeGroupFact, spec_of(care.age).name},
        {dsp::kIcpTargetSetting, fmt::format("{:g}", care.targets.icp)},
        {dsp::kCppTargetSetting, fmt::format("{:g}", care.targets.cpp)},
        {dsp::kAbpHeightSetting, fmt::format("{:g}", care.abp_height_cm)},
        {dsp::kEvdChannelSetting, !care.drain   ? "auto"
                                  : *care.drain ? "yes"
                                                : "no"},
        {dsp::kDrainPlanSetting, !plan.normally_open   ? "none"
                                 : *plan.normally_open ? "open"
                                                       : "closed"},
        {dsp::kChamberSetting, plan.chamber_mmhg ? fmt::format("{:g}", *plan.chamber_mmhg) : ""},
        {dsp::kOpenPrxSetting, plan.open_prx ? "1" : "0"}};
}

Settings formulas_in_force(const Settings& first, std::span<const Event> events) {
    Settings facts = first;
    for (const Event& event : events) {
        note_fact(facts, event);
    }
    std::erase_if(facts, [](const auto& fact) { return fact.second.empty(); });
    return formulas_in(std::move(facts));
}

std::vector<AlarmRule> logged_rules(std::span<const Event> events, const Settings& settings) {
    // The log may have a formula that cannot run, whose limits must then say so.
    Settings formulas = formulas_in_force({}, events);
    formulas.insert(settings.begin(), settings.end());
    std::vector<AlarmRule> rules = with_formula_rules(factory_rules(), formulas);
    for (const Event& event : events) {
        if (!sets_alarms(event)) {
            forget_rules_of_removed(event, rules);
            continue;
        }
        const std::string_view line = std::string_view(event.text).substr(kAlarmsSetPrefix.size());
        for (const auto assignment : std::views::split(line, ',')) {
            try {
                apply_alarm_setting(rules, trim({assignment.begin(), assignment.end()}));
            } catch (const Error&) {
                continue;
            }
        }
    }
    return rules;
}

bool is_discharge(const Event& event) {
    return event.kind == event_kind::kDischarge;
}

bool defines_stay(const Event& event) {
    return event.kind == event_kind::kStay || is_discharge(event) || sets_alarms(event);
}

OtherStay read_stay(const std::filesystem::path& session) {
    const store::SessionView view(session);
    return {session, patient_of(view.info().identity), view.info(), view.end_s(),
            std::ranges::any_of(view.events(), is_discharge)};
}

std::optional<OtherStay> find_stay(const std::filesystem::path& folder,
                                   const std::filesystem::path& own_session, Origin origin,
                                   const std::string& identifier) {
    const auto rank = [](const OtherStay& stay) {
        return std::pair(!stay.discharged, stay.info.start_unix_us);
    };
    std::optional<OtherStay> best;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
        if (entry.path().extension() != ".monro" || !entry.is_regular_file(ignored) ||
            std::filesystem::equivalent(entry.path(), own_session, ignored)) {
            continue;
        }
        try {
            const RecordingInfo info = store::SessionView(entry.path()).info();
            if (info.origin == origin &&
                is_same_identifier(patient_of(info.identity).identifier, identifier)) {
                OtherStay found = read_stay(entry.path());
                best = best && rank(*best) > rank(found) ? best : std::move(found);
            }
        } catch (const Error&) {
            continue;
        }
    }
    return best;
}

}  // namespace monro::app
