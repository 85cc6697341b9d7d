#include "app/review/own_words.h"

#include "acquisition/link/link_words.h"
#include "app/api/quick_marks.h"
#include "app/api/stay.h"
#include "app/live/stay/fixed_words.h"
#include "core/alarms/alarm_rules.h"
#include "core/alarms/formula_rules.h"
#include "core/signal/error.h"
#include "core/signal/fit_event.h"
#include "core/signal/formula_key.h"
#include "core/signal/link_status.h"
#include "core/signal/overruling.h"
#include "core/signal/peak_event.h"
#include "core/signal/text.h"
#include "dsp/pipeline/stay_settings.h"

#include <algorithm>
#include <array>
#include <sstream>

namespace monro::app {
namespace {

/// Their kind and value say what happened. A file may call an event anything else.
bool speaks_without_text(std::string_view kind) {
    using namespace event_kind;
    constexpr auto kinds = std::to_array<std::string_view>(
        {kArtefact, kDrainOpen, kDrainClosed, kDrainAuto, kEvdProfile, kHeadAngle, kDrained,
         kInfusion, kInfusionFit, kDrug, kStandby, kDischarge, kSamePatientEvent, "simulated"});
    return std::ranges::count(kinds, kind) > 0;
}

/// The changes that the alarms' rules accept.
std::string alarm_settings_in(const std::string& text, const Settings& formulas) {
    std::vector<AlarmRule> rules = with_formula_rules(factory_rules(), formulas);
    std::istringstream changes(text.substr(kAlarmsSetPrefix.size()));
    std::string accepted;
    for (std::string change; std::getline(changes, change, ',');) {
        try {
            apply_alarm_setting(rules, trim(change));
            accepted.append(accepted.empty() ? kAlarmsSetPrefix : ", ").append(trim(change));
        } catch (const Error&) {
            continue;
        }
    }
    return accepted;
}

/// The rest of a link's text names the device, and may quote it.
std::string link_state_in(const std::string& text) {
    using namespace acquisition;
    if (text.find(std::string(": ") + kLinkLostWords) != std::string::npos) {
        return "lost";
    }
    for (const char* state : {kLinkStreamingWords, kLinkNormalWords}) {
        if (text.ends_with(std::string(": ") + state)) {
            return state;
        }
    }
    return {};
}

std::string stay_fact_in(const Event& event) {
    const auto [key, value] = dsp::assignment_in(event);
    // A report prints its formulas in any case.
    if (is_formula_key(key) ||
        (key == "age_group" && std::ranges::count(kAgeGroups, value, &AgeGroupSpec::name) > 0)) {
        return event.text;
    }
    // The value of these names a device or a file.
    return key == "icp_source" || key == "abp_source" || key == "joined" ? key : "";
}

std::string own_text(const Event& event, const Settings& formulas) {
    using namespace event_kind;
    if (event.kind == kAlarm && event.text.starts_with(kAlarmsSetPrefix)) {
        return alarm_settings_in(event.text, formulas);
    }
    if (event.kind == kLink) {
        return link_state_in(event.text);
    }
    if (event.kind == kStay) {
        return stay_fact_in(event);
    }
    // Only the numbers of a correction of peaks are ever shown.
    const bool own = (event.kind == kPeakCorrection) || dsp::setting_change(event, {}) ||
                     Overruling::from(event) ||
                     ((event.kind == kNote || event.kind == kCorrection) &&
                      (event.text == kResumedNote || event.text == kIdentityChanged ||
                       event.text == kDischargeTakenBack ||
                       std::ranges::count(kQuickMarks, event.text, &QuickMark::text) > 0));
    return own ? event.text : "";
}

}  // namespace

std::optional<Event> in_own_words(Event event, const Settings& formulas) {
    event.text = own_text(event, formulas);
    if (event.text.empty() && !speaks_without_text(event.kind)) {
        return std::nullopt;
    }
    return event;
}

}  // namespace monro::app
