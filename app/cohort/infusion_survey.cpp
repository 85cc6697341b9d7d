#include "app/cohort/infusion_survey.h"

#include "core/model/infusion/saved_fit.h"
#include "core/signal/csv_output.h"
#include "dsp/summary/named_events.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace monro::app {

InfusionSurvey::InfusionSurvey(const RecordingInfo& info) {
    if (const std::optional<ChannelId> icp = info.primary(Role::Icp)) {
        bins_.emplace(model::collect_mean_pressures(*icp, means_));
    }
}

void InfusionSurvey::on_samples(const SampleBlock& block) {
    if (bins_) {
        bins_->on_samples(block);
    }
}

void InfusionSurvey::on_event(const Event& event) {
    if (bins_) {
        bins_->on_event(event);
    }
    events_.push_back(event);
}

std::optional<model::InfusionFit> InfusionSurvey::fit(double ml_per_min,
                                                      std::vector<std::string>& notes) {
    std::ranges::stable_sort(events_, {}, &Event::time_s);
    for (const Event& event : events_ | std::views::reverse) {
        if (const std::optional<model::SavedFit> saved = model::saved_fit_in(event)) {
            return saved->fit;
        }
    }
    const std::vector<Event> marks = dsp::onsets_named(events_, event_kind::kInfusion);
    if (marks.empty() || !bins_) {
        return std::nullopt;
    }
    model::Infusion infusion = model::last_infusion(events_);
    if (infusion.ml_per_min == 0) {
        if (ml_per_min == 0) {
            throw Error("its mark gives no rate, and none was given for the batch");
        }
        infusion = {ml_per_min, marks[0].time_s,
                    marks[0].duration_s > 0 ? marks[0].time_s + marks[0].duration_s : HUGE_VAL};
        notes.push_back(
            fmt::format("it is taken to start at the first note, at {:.0f} s", infusion.start_s));
    } else if (std::ranges::count(marks, event_kind::kInfusion, &Event::kind) > 1) {
        notes.push_back(
            fmt::format("of several, the last was fitted, from {:.0f} s", infusion.start_s));
    }
    bins_->flush();
    return model::fit_infusion(means_, infusion);
}

void InfusionSurvey::fill(double ml_per_min, const ResultLayout& layout, RecordingResult& result) {
    std::vector<std::string> notes;
    try {
        if (const std::optional<model::InfusionFit> found = fit(ml_per_min, notes)) {
            for (const auto& [column, value] : {std::pair(kRoutColumn, found->rout.value),
                                                {kElastanceColumn, found->elastance.value}}) {
                if (layout.find_trend(column)) {
                    notes.push_back(
                        fmt::format("the column {} holds the formula, not the fit", column));
                } else if (std::isnan(value)) {
                    notes.push_back(fmt::format("the data do not determine {}", column));
                } else {
                    result.values[column] = float_text(static_cast<float>(value));
                    result.caveats[column] = found->note.empty() ? Status() : Cause::LowConfidence;
                }
            }
            notes.push_back(found->note);
        }
    } catch (const Error& error) {
        notes.push_back(fmt::format("no Rout or elastance, as {}", error.what()));
    }
    for (const std::string& note : notes) {
        if (!note.empty()) {
            result.warnings.push_back("infusion: " + note);
        }
    }
}

}  // namespace monro::app
