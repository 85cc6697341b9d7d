#include "dsp/pulse/final_figures.h"

#include "core/signal/missing_role.h"
#include "core/signal/statistics.h"
#include "core/signal/text.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/pipeline.h"

#include <fmt/format.h>

namespace monro::dsp {
namespace {

constexpr std::size_t kMostPulses = 4320;

struct TrendKeeper final : ResultSink {
    explicit TrendKeeper(const std::vector<std::string>& names) {
        for (const std::string& name : names) {
            columns.emplace_back(result_layout().find_trend(name).value(), &kept.trends[name]);
        }
    }

    void on_trend(const TrendRow& row) override {
        if (!columns.empty()) {
            kept.times_s.push_back(row.time_s);
        }
        for (const auto& [position, column] : columns) {
            column->add(row.readings[position]);
        }
    }
    void on_figure(const Figure& figure) override {
        kept.figures[figure.name] = figure;
        if (!keeps_pulses || figure.name != "mean_pulse" || figure.curves.empty() ||
            (!kept.pulses.empty() && kept.pulses.back().time_s == figure.time_s)) {
            return;
        }
        kept.pulses.push_back(figure);
        if (kept.pulses.size() > kMostPulses) {
            spacing_s *= 2;
            std::erase_if(kept.pulses, [&](const Figure& each) { return is_spare(each); });
        } else if (is_spare(figure)) {
            kept.pulses.pop_back();
        }
    }
    [[nodiscard]] bool is_spare(const Figure& pulse) const {
        return std::fmod(pulse.time_s, spacing_s) >= kBlockSeconds &&
               (!pulse.readings.contains("auto_p2p1") || pulse.readings.contains("shared"));
    }

    bool keeps_pulses = false;
    double spacing_s = kBlockSeconds;
    ChosenTrends kept;
    std::vector<std::pair<std::size_t, TrendColumn*>> columns;
};

}  // namespace

void require_role(const RecordingInfo& info, Role role, std::size_t nth) {
    const std::size_t count = info.with_role(role).size();
    if (count <= nth) {
        throw Error(Status(Cause::Absent, role, count).text() + " channel; " +
                    role_advice(info, role));
    }
}

Figures final_figures(Reader& reader, Role role, const Settings& settings,
                      const Progress& progress) {
    return chosen_trends(reader, role, {}, settings, progress).figures;
}

void TrendColumn::add(const Reading& reading) {
    values.push_back(reading.value);
    if (!reading.status.empty()) {
        ++(reading.has_value() ? caveats : reasons)[reading.status.without_countdown().text()];
    }
}

double TrendColumn::median() const {
    return upper_median(std::vector(values));
}

double TrendColumn::percent_given() const {
    const auto given =
        std::ranges::count_if(values, [](double value) { return !std::isnan(value); });
    return 100 * static_cast<double>(given) / std::max(1.0, static_cast<double>(values.size()));
}

std::string TrendColumn::describe_notes(const std::string& subject) const {
    const auto commonest = [](const auto& notes) {
        return std::ranges::max_element(notes, {}, [](const auto& note) { return note.second; });
    };
    std::string text;
    if (!reasons.empty() && percent_given() < 90) {
        text = fmt::format("{} is withheld for {:.0f}% of the time, mostly: {}. ", subject,
                           100 - percent_given(), commonest(reasons)->first);
    }
    if (const auto caveat = commonest(caveats); caveat != caveats.end()) {
        text += fmt::format("{} is marked \"{}\" for {}.", subject, caveat->first,
                            format_duration(caveat->second * kBlockSeconds));
    }
    return text;
}

ChosenTrends chosen_trends(Reader& reader, Role role, const std::vector<std::string>& names,
                           const Settings& settings, const Progress& progress) {
    require_role(reader.info(), role);
    TrendKeeper keeper(names);
    run_plan(make_plan(reader.info(), settings), reader, keeper, progress);
    return std::move(keeper.kept);
}

ChosenTrends trends_and_pulses(Reader& reader, const std::vector<std::string>& names,
                               const Settings& settings, const Progress& progress) {
    require_role(reader.info(), Role::Icp);
    TrendKeeper keeper(names);
    keeper.keeps_pulses = true;
    Pipeline pipeline(make_plan(reader.info(), settings), keeper, true);
    read_all(reader, pipeline, progress);
    pipeline.finish();
    return std::move(keeper.kept);
}

}  // namespace monro::dsp
