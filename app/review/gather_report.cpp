#include "app/review/gather_report.h"

#include "app/review/alarm_tallies.h"
#include "app/review/own_words.h"
#include "core/signal/fit_event.h"
#include "core/signal/formula_key.h"
#include "core/signal/overruling.h"
#include "core/signal/statistics.h"
#include "core/signal/text.h"
#include "core/store/local_time.h"
#include "dsp/evd/drain/clamp_reading.h"
#include "dsp/evd/drain/open_time.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/pipeline/stay_settings.h"
#include "dsp/selection/corrected_wave.h"
#include "dsp/session/level_trends.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

namespace monro::app {
namespace {

constexpr std::array kKeptTrends{
    "icp",       "abp",    "cpp",  "hr",     "amp", "prx",     "rap",  "p2p1",
    "cabv_maud", "cppopt", "cbfv", "cbfv_2", "mxa", "plateau", "wicp", "cpp_below_lower"};
/// These are kept for every channel of brain oxygen.
constexpr std::array<std::string_view, 3> kOxygenIndices{"cox", "orx", "mapopt"};
/// A figure, and the trend by which its typical instance is chosen.
constexpr std::array<std::pair<const char*, const char*>, 2> kTypicalFigures{
    {{"mean_pulse", "p2p1"}, {"cabv_pulse", "cabv_maud"}}};
/// One instance is kept for each step of this size in its trend.
constexpr double kTypicalStep = 0.005;
constexpr std::int64_t kMicrosecondsPerDay = 86'400'000'000;

constexpr double kMostReportPeriods = 1000;

std::map<std::string, double> artefact_seconds(const ReportContent& content, ChannelId channel) {
    const std::vector<Overruling> rulings = Overruling::among(content.events);
    std::map<std::string, std::multimap<double, double>> by_reason;
    const auto add = [&](const std::string& reason, const std::vector<Event>& parts) {
        for (const Event& part : parts) {
            by_reason[reason].emplace(
                part.time_s, std::min(part.time_s + part.duration_s, content.options.to_s));
        }
    };
    for (const auto* list : {&content.events, &content.findings}) {
        const bool found = list == &content.findings;
        for (const Event& mark : *list) {
            if (mark.kind == event_kind::kArtefact && mark.channel.value_or(channel) == channel) {
                const MarkParts parts = parts_of_mark(mark, found, channel, rulings);
                const std::string reason(artefact_name(reason_of_mark(mark, found)));
                add(reason, parts.standing);
                add(reason + " (overruled)", parts.overruled);
            }
        }
    }
    std::map<std::string, double> seconds;
    for (const auto& [reason, periods] : by_reason) {
        double reached_s = content.options.from_s;
        for (const auto& [from_s, to_s] : periods) {
            seconds[reason] += std::max(0.0, to_s - std::max(from_s, reached_s));
            reached_s = std::max(reached_s, to_s);
        }
    }
    return seconds;
}

/// Feeds the pipeline up to the end of the span, and keeps what the report needs of both sides.
class ReportGatherer final : public SampleSink, private ResultSink {
public:
    ReportGatherer(ReportContent& content, const Settings& settings)
        : content_(content),
          alarms_(content.options.from_s, content.options.to_s),
          pipeline_(dsp::make_plan(content.info, settings), *this, true) {
        content.settings = pipeline_.settings();
        content.layout = pipeline_.layout();
        formulas_ = formulas_in(content.settings);
        content.quality.resize(content.info.channels.size());
        for (const std::size_t index : dsp::further_levels(content.layout)) {
            columns_.emplace_back(index, &content.trends[content.layout.trends[index].name]);
        }
        for (const std::string& name : formula_names(content.settings)) {
            columns_.emplace_back(content.layout.find_trend(name).value(), &content.trends[name]);
        }
        for (const char* name : kKeptTrends) {
            if (const auto index = content.layout.find_trend(name)) {
                columns_.emplace_back(*index, &content.trends[name]);
            }
        }
        for (std::size_t index = 0; const Quantity& trend : content.layout.trends) {
            if (std::ranges::count(kOxygenIndices, without_number(trend.name)) > 0) {
                columns_.emplace_back(index, &content.trends[trend.name]);
            }
            ++index;
        }
        for (const auto& [index, column] : columns_) {
            const std::string& name = content.layout.trends[index].name;
            if (const auto role = dsp::role_of_trend(name);
                role == Role::Icp || role == Role::Cpp) {
                parts_.push_back(
                    {index, &content.trends[name + "/measured"], &content.trends[name + "/open"]});
            }
        }
    }

    [[nodiscard]] bool past_end() const { return past_end_; }

    void on_samples(const SampleBlock& block) override {
        const double to_s = content_.options.to_s;
        past_end_ = past_end_ || block.start_s > to_s + kMaxSkewSeconds;
        SampleBlock kept = block;
        while (!kept.values.empty() && kept.time_of(kept.values.size() - 1) >= to_s) {
            kept.values = kept.values.first(kept.values.size() - 1);
        }
        end_s_ = std::max(end_s_, std::min(block.end_s(), to_s));
        if (kept.values.empty()) {
            return;
        }
        if (kept.rate_hz > 0) {
            const double skipped =
                std::clamp(std::ceil((content_.options.from_s - kept.start_s) * kept.rate_hz), 0.0,
                           static_cast<double>(kept.values.size()));
            const auto present =
                std::ranges::count_if(kept.values.subspan(static_cast<std::size_t>(skipped)),
                                      [](float value) { return std::isfinite(value); });
            content_.quality.at(block.channel).recorded_s +=
                static_cast<double>(present) / kept.rate_hz;
        }
        pipeline_.on_samples(kept);
    }

    void on_event(const Event& event) override {
        pipeline_.on_event(event);
        if (event.kind == event_kind::kEvdProfile && event.time_s <= content_.options.to_s &&
            dsp::follows_profile_changes(content_.settings)) {
            content_.profile_changes.push_back(event);
        }
        if (event.time_s <= content_.options.to_s &&
            dsp::setting_change(event, content_.settings)) {
            content_.setting_changes.push_back(event);
        }
        if (event.kind == event_kind::kStay) {
            formulas_.insert(dsp::assignment_in(event));
        }
        if ((alarms_.take(event) && !content_.options.include_identity) || !reaches_span(event)) {
            return;
        }
        if (event.kind == event_kind::kInfusionFit) {
            content_.infusion_fits.push_back(event);
        }
        const bool whole =
            content_.options.include_identity && event.kind != event_kind::kEvdProfile;
        const std::optional<Event> kept = whole ? event : in_own_words(event, formulas_);
        if (kept) {
            content_.events.push_back(*kept);
        }
        if (!kept || (event.kind == event_kind::kAlarm && kept->text != event.text)) {
            const bool own_kind = event.kind == event_kind::kAlarm ||
                                  event.kind == event_kind::kLink ||
                                  event.kind == event_kind::kCorrection;
            ++content_.events_left_out[own_kind ? event.kind : event_kind::kNote];
        }
    }

    void finish() {
        ReportOptions& options = content_.options;
        if (end_s_ <= options.from_s) {
            throw Error("there are no samples in the span; the recording lasts " +
                        format_duration(end_s_));
        }
        if (options.period_s > 0 &&
            (end_s_ - options.from_s) / options.period_s > kMostReportPeriods) {
            throw Error("that would be over 1000 periods; choose longer ones");
        }
        pipeline_.finish();
        options.to_s = end_s_;
        content_.alarms = alarms_.finish(end_s_);
        content_.acknowledgements = alarms_.acknowledgements;
        content_.audio_pauses = alarms_.audio_pauses;
        for (ChannelId channel = 0; channel < content_.quality.size(); ++channel) {
            content_.quality[channel].artefact_s = artefact_seconds(content_, channel);
        }
        for (const auto& [figure, trend] : kTypicalFigures) {
            const double median = quantile_of_sorted(
                content_.sorted_values(trend, options.from_s, options.to_s), 0.5);
            const auto& instances = instances_[figure];
            const auto nearest = std::ranges::min_element(instances, {}, [&](const auto& each) {
                return std::abs(each.first * kTypicalStep - median);
            });
            if (nearest != instances.end()) {
                content_.figures[figure] = nearest->second;
            }
        }
    }

private:
    [[nodiscard]] bool reaches_span(const Event& event) const {
        return event.time_s <= content_.options.to_s &&
               event.time_s + event.duration_s >= content_.options.from_s;
    }

    void on_trend(const TrendRow& row) override {
        const auto add = [&](store::TrendColumn* column, const Reading& reading) {
            column->add(row.time_s, reading.value);
            column->add_note(row.time_s, reading.note);
        };
        for (const auto& [index, column] : columns_) {
            add(column, row.readings[index]);
        }
        for (const auto& [index, measured, open] : parts_) {
            add(measured, dsp::while_measured(row.readings[index]));
            add(open, dsp::while_open(row.readings[index]));
        }
        // A block's figures have come before its row.
        for (const auto& [figure, trend] : kTypicalFigures) {
            const double value = content_.trend(trend).at(row.time_s).value;
            if (const auto latest = content_.figures.find(figure);
                latest != content_.figures.end() && latest->second.time_s == row.time_s &&
                std::isfinite(value)) {
                instances_[figure].try_emplace(std::round(value / kTypicalStep), latest->second);
            }
        }
    }

    void on_beat(const Beat& beat) override {
        if (beat.onset_s >= content_.options.from_s) {
            ChannelQuality& quality = content_.quality.at(beat.channel);
            ++quality.beats;
            quality.valid_beats += beat.valid() ? 1 : 0;
        }
    }

    void on_finding(const Event& event) override {
        if (event.kind == event_kind::kAnalysisFailed) {
            content_.failures.insert(event.text);
        }
        if (reaches_span(event) && event.kind != event_kind::kOverruled) {
            content_.findings.push_back(event);
        }
    }

    void on_figure(const Figure& figure) override {
        if (figure.time_s <= content_.options.from_s) {
            return;
        }
        if (figure.name == dsp::kClampFigure) {
            content_.clamps.push_back(figure);
        } else if (figure.name == "cppopt") {
            Figure& kept = content_.figures[figure.name];
            const auto complete = [](const Figure& each) {
                return std::isfinite(each.value("cppopt")) && !each.curve("fit_cpp").empty();
            };
            if (complete(figure) || !complete(kept)) {
                kept = figure;
            }
        } else if (figure.name == "mean_pulse" || figure.name == "cabv_pulse") {
            Figure& kept = content_.figures[figure.name];
            if (!figure.curves.empty() || kept.curves.empty()) {
                kept = figure;
            }
        }
    }

    ReportContent& content_;
    AlarmTallies alarms_;
    /// Every one that the stay has had so far.
    Settings formulas_;
    std::vector<std::pair<std::size_t, store::TrendColumn*>> columns_;
    std::vector<std::tuple<std::size_t, store::TrendColumn*, store::TrendColumn*>> parts_;
    std::map<std::string, std::map<double, Figure>> instances_;
    dsp::Pipeline pipeline_;
    double end_s_ = 0;
    bool past_end_ = false;
};

/// Readers name the file, and those beside it, in their warnings.
std::string without_file_name(std::string warning, const std::string& title) {
    const std::size_t colon = warning.find(": ");
    warning.erase(0, colon == std::string::npos ? 0 : colon + 2);
    for (std::size_t at = 0; !title.empty() && (at = warning.find(title, at)) != std::string::npos;
         ++at) {
        const std::size_t after = at + title.size();
        const std::size_t start = warning.find_last_of(" '", at) + 1;
        if (after < warning.size() &&
            std::string_view("._-").find(warning[after]) != std::string::npos &&
            (start == at || warning[at - 1] == '/')) {
            warning.replace(start, after - start, "*");
            at = start;
        }
    }
    return warning;
}

}  // namespace

ReportContent gather_report(Reader& reader, const Settings& settings, const ReportOptions& options,
                            const Progress& progress) {
    dsp::require_analysable(reader.info());
    if (options.period_start_s != 0 && (options.omit_date || !reader.info().start_unix_us)) {
        throw Error("periods cannot begin at a time of day in a report without dates");
    }
    ReportContent content{options, reader.info()};
    ReportGatherer gatherer(content, settings);
    while (!gatherer.past_end() && reader.read(gatherer)) {
        report_progress(progress, reader.progress());
    }
    gatherer.finish();
    content.warnings = reader.warnings();
    RecordingInfo& info = content.info;
    if (!options.include_identity) {
        for (std::string& warning : content.warnings) {
            warning = without_file_name(warning, info.title);
        }
        info.identity.clear();
        info.title.clear();
    }
    if (options.omit_date) {
        info.start_unix_us.reset();
    } else if (info.start_unix_us && options.shift_days != 0) {
        // The time of day stays, and no change of daylight saving gives the true date away.
        const double start_s = static_cast<double>(*info.start_unix_us) / 1e6;
        *info.start_unix_us +=
            (store::keeps_local_time(info) ? std::llround(1e6 * store::zone_offset_at(start_s))
                                           : 0) +
            options.shift_days * kMicrosecondsPerDay;
    }
    return content;
}

}  // namespace monro::app
