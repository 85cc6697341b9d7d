#include "app/live/stay/stay_formulas.h"

#include "app/live/stay/stay_record.h"
#include "core/alarms/formula_rules.h"
#include "core/signal/formula_key.h"
#include "core/store/session_history.h"
#include "core/store/session_reader.h"
#include "dsp/formula/program.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace monro::app {

std::string_view alarm_key_of(std::string_view assignment) {
    return assignment.substr(0, assignment.find_first_of(".="));
}

std::string settle_formulas(MonitorRequest& request, std::span<const Event> events) {
    const dsp::formula::Program asked = dsp::formula::compile(request.settings);
    const Settings edited = formulas_in_force({}, events);
    Settings winners;
    for (const dsp::formula::Formula& each : asked.formulas) {
        if (edited.contains(formula_key(each.name))) {
            winners.insert(each.basis.begin(), each.basis.end());
        }
    }
    store::SessionHistory stay = store::read_history(request.session);
    for (const Event& event : stay.events) {
        note_fact(stay.settings, event);
    }
    const auto yields = [&](const auto& used) {
        const auto held = stay.settings.find(used.first);
        return !winners.contains(used.first) && held != stay.settings.end() &&
               held->second != used.second;
    };
    std::set<std::string> lost;
    // What an edited formula rests on wins with it, and may feed formulas of the stay.
    std::set<std::string> reverted;
    for (const auto& [key, text] : winners) {
        if (const auto held = stay.settings.find(key);
            !edited.contains(key) && held != stay.settings.end() && held->second != text) {
            reverted.insert(key.substr(kFormulaPrefix.size()));
        }
    }
    for (const dsp::formula::Formula& each : asked.formulas) {
        if (std::ranges::any_of(each.basis, yields)) {
            lost.insert(each.name);
            request.settings.erase(formula_key(each.name));
            std::erase_if(request.alarms, [&](const std::string& assignment) {
                const std::string_view key = alarm_key_of(assignment);
                return key == formula_rule(each.name, LimitSide::Above).key ||
                       key == formula_rule(each.name, LimitSide::Below).key;
            });
        }
    }
    // So are those that were edited between two earlier restarts.
    Settings kept = request.settings;
    kept.merge(stay.settings);
    for (std::size_t i = 0; i + 1 < request.joined.size(); ++i) {
        if (!store::is_session(request.joined[i])) {
            continue;
        }
        for (const auto& [key, text] :
             formulas_in_force({}, store::read_history(request.joined[i]).events)) {
            if (kept[key] != text) {
                lost.insert(key.substr(kFormulaPrefix.size()));
            }
        }
    }
    std::string notice;
    if (!lost.empty()) {
        notice = fmt::format("The stay's own formulas and limits replace or drop {}. ",
                             fmt::join(lost, ", "));
    }
    if (!reverted.empty()) {
        notice +=
            fmt::format("The stay's text of {} is replaced, as a formula that you edited uses it. ",
                        fmt::join(reverted, ", "));
    }
    return notice.empty() ? notice : notice + "Check Formulas and Limits.";
}

}  // namespace monro::app
