#include "dsp/session/measurement.h"

#include "core/signal/job.h"
#include "dsp/evd/drain_state_stage.h"
#include "dsp/evd/open_drain_detector.h"
#include "dsp/formula/vocabulary.h"
#include "dsp/quality/overruler.h"
#include "dsp/selection/corrected_wave.h"
#include "dsp/session/level_trends.h"
#include "dsp/vitals/clean_samples.h"

#include <algorithm>
#include <ranges>
#include <utility>

namespace monro::dsp {
namespace {

constexpr int kMeasuredColumns = 500;

class BothSinks final : public SampleSink {
public:
    BothSinks(SampleSink& first, SampleSink& second) : first_(first), second_(second) {}
    void on_samples(const SampleBlock& block) override {
        first_.on_samples(block);
        second_.on_samples(block);
    }

private:
    SampleSink& first_;
    SampleSink& second_;
};

void add_once(std::vector<std::string>& caveats, const std::string& caveat) {
    if (std::ranges::find(caveats, caveat) == caveats.end()) {
        caveats.push_back(caveat);
    }
}

/// The blocks in which a trend, if the analysis has it, is above 0.
std::vector<Period> flagged_blocks(const store::SessionView& view, const MeasureRequest& request,
                                   const std::string& name) {
    std::vector<Period> blocks;
    if (has_trend(request.analysis, name)) {
        const store::TrendColumn& column = view.column(request.analysis.id, name);
        for (std::size_t i = 0; i < column.values().size(); ++i) {
            const Period block{column.ends_s()[i] - kBlockSeconds, column.ends_s()[i]};
            if (column.values()[i] > 0 && block.to_s > request.span.from_s &&
                block.from_s < request.span.to_s) {
                blocks.push_back(block);
            }
        }
    }
    return blocks;
}

/// A channel's trend in the block that holds this time; NaN where it has none.
double level_at(const store::SessionView& view, const MeasureRequest& request, double time_s) {
    const ChannelId channel = request.signal.channel;
    const std::string name =
        trend_name(view.info().channels[channel].role, trend_places(view.info())[channel]);
    if (!has_trend(request.analysis, name)) {
        return kNoValue;
    }
    const store::TrendColumn& column = view.column(request.analysis.id, name);
    const auto& ends_s = column.ends_s();
    const auto block =
        static_cast<std::size_t>(std::ranges::upper_bound(ends_s, time_s) - ends_s.begin());
    return block < ends_s.size() ? column.values()[block] : kNoValue;
}

/// Notes the seconds that hold an impossible sample.
class ImpossibleSeconds final : public SampleSink {
public:
    ImpossibleSeconds(Role role, std::vector<Period>& found)
        : role_(role_spec(role)), found_(found) {}
    void on_samples(const SampleBlock& block) override {
        for (std::size_t i = 0; i < block.values.size(); ++i) {
            if (is_impossible(role_, block.values[i])) {
                const double start_s = std::floor(block.time_of(i));
                const Period second{start_s - kImpossibleMarginSeconds,
                                    start_s + 1 + kImpossibleMarginSeconds};
                if (found_.empty() || found_.back() != second) {
                    found_.push_back(second);
                }
            }
        }
    }

private:
    const RoleSpec& role_;
    std::vector<Period>& found_;
};

void add_lost_pulses(const std::vector<Event>& findings, const MeasureRequest& request,
                     std::vector<Period>& bad) {
    const ChannelId channel = request.signal.channel;
    std::optional<double> lost_s;
    const auto end_loss = [&](double time_s) {
        if (lost_s && time_s > request.span.from_s && *lost_s < request.span.to_s) {
            bad.push_back({*lost_s, time_s});
        }
        lost_s.reset();
    };
    for (const Event& finding : findings) {
        if (finding.channel == channel && finding.kind == event_kind::kPulseLost) {
            lost_s = lost_s.value_or(finding.time_s - OpenDrainDetector::kLagSeconds);
        } else if (finding.channel == channel &&
                   (finding.kind == event_kind::kPulseBack || finding.kind == kDrainFoundClosed)) {
            end_loss(finding.time_s);
        }
    }
    end_loss(request.span.to_s);
}

std::vector<Period> bad_periods(const store::SessionView& view, const MeasureRequest& request,
                                std::vector<std::string>& caveats) {
    const ChannelId channel = request.signal.channel;
    std::vector<Period> bad;
    if (view.info().primary(Role::Icp) == channel) {
        bad = flagged_blocks(view, request, "drain_open");
        const bool corrected = request.signal.kind == SessionSignal::Kind::CorrectedIcp;
        if (!corrected && (uses_drain_profile(request.analysis.settings, view.events()) ||
                           !flagged_blocks(view, request, "icp_uncorrected").empty())) {
            caveats.emplace_back("taken through a drain, which distorts the pulse");
        }
    }
    const auto reaches_span = [&](const Event& mark) {
        return mark.channel.value_or(channel) == channel && mark.time_s < request.span.to_s &&
               mark.time_s + mark.duration_s > request.span.from_s;
    };
    const auto leave_out = [&](const Event& mark, Artefact artefact) {
        const Period period{mark.time_s, mark.time_s + mark.duration_s};
        // The rule of the trends, so that the two means agree.
        if (spoils_level(artefact, view.info().channels[channel].role,
                         level_at(view, request, (period.from_s + period.to_s) / 2))) {
            bad.push_back(period);
        } else if (artefact == Artefact::Clipping) {
            add_once(caveats, "includes clipped samples, so it reads low");
        } else {
            add_once(caveats, "includes " + mark.text + ", which distorts the pulse");
        }
    };
    const std::vector<Event> events = view.events();
    const std::vector<Overruling> rulings = Overruling::among(events);
    const auto consider = [&](const Event& mark, bool found) {
        if (mark.kind == event_kind::kDrainIsolated && reaches_span(mark)) {
            leave_out(mark, Artefact::Marked);
        }
        if (mark.kind != event_kind::kArtefact || !reaches_span(mark)) {
            return;
        }
        const MarkParts parts = parts_of_mark(mark, found, channel, rulings);
        for (const Event& part : parts.standing | std::views::filter(reaches_span)) {
            leave_out(part, reason_of_mark(mark, found));
        }
        for (const Event& part : parts.overruled | std::views::filter(reaches_span)) {
            add_once(caveats, "includes an artefact that was overruled");
            ImpossibleSeconds impossible(view.info().channels[channel].role, bad);
            view.read(channel, part.time_s, part.time_s + part.duration_s, impossible);
        }
    };
    for (const Event& event : events) {
        consider(event, false);
    }
    const std::vector<Event> findings = view.findings(request.analysis.id);
    for (const Event& finding : findings) {
        consider(finding, true);
    }
    add_lost_pulses(findings, request, bad);
    return bad;
}

/// A level, or a formula that rests on one, keeps its value while the drain is open.
std::vector<Period> open_periods(const store::SessionView& view, const MeasureRequest& request) {
    const std::string& name = request.signal.quantity.name;
    std::vector<Period> open;
    if (has_trend(request.analysis, name) &&
        (role_of_trend(name) || formula::objection_to_name(name).empty())) {
        for (const store::NotedPeriod& period :
             view.column(request.analysis.id, name).noted(request.span.from_s, request.span.to_s)) {
            if (Status::parse(period.note).has(Cause::DrainOpen)) {
                open.push_back({period.from_s, period.to_s});
            }
        }
    }
    return open;
}

std::vector<PulseMark> pulse_marks(const store::SessionView& view, const MeasureRequest& request,
                                   const Progress& progress) {
    store::StoredAnalysis wanted{.id = request.analysis.id};
    for (const char* name : {"upstroke_s", "amplitude"}) {
        const auto& features = request.analysis.beat_features;
        if (std::ranges::find(features, name, &Quantity::name) == features.end()) {
            return {};
        }
        wanted.beat_features.push_back({name});
    }
    std::vector<PulseMark> marks;
    const Period span = request.span;
    view.for_each_beat(
        wanted, request.signal.channel, span.from_s, span.to_s, [&](const Beat& beat) {
            if (beat.valid() && std::isfinite(beat.features[0])) {
                marks.push_back({beat.onset_s + beat.features[0],
                                 static_cast<float>(beat.end_s - beat.onset_s), beat.features[1]});
            }
            report_progress(progress, (beat.onset_s - span.from_s) / span.length_s());
        });
    return marks;
}

}  // namespace

Measurement measure(const store::SessionView& view, const MeasureRequest& request,
                    const Progress& progress) {
    const SessionSignal& signal = request.signal;
    const auto [from_s, to_s] = request.span;
    Measurement result{request};
    SurveyPlan plan{.span = request.span, .rate_hz = signal.rate_hz, .step_s = request.step_s};
    if (!signal.is_trend()) {
        plan.beats = pulse_marks(view, request, part_of(progress, 0, 0.2));
        plan.left_out = bad_periods(view, request, result.caveats);
        if (!request.leave_out_artefacts && !std::exchange(plan.left_out, {}).empty()) {
            result.caveats.emplace_back("includes artefacts, an open drain or a lost pulse");
        }
    } else if (request.leave_out_artefacts) {
        plan.left_out = open_periods(view, request);
    }
    const bool without_open = signal.is_trend() && !plan.left_out.empty();
    SpanSurvey survey(std::move(plan));
    store::OutlineBuilder outline(from_s, to_s, kMeasuredColumns, signal.rate_hz);
    BothSinks both(survey, outline);
    read_signal(view, request.analysis, signal, request.span, both, part_of(progress, 0.2, 1));
    result.description = survey.finish();
    result.outline = outline.finish();
    if (signal.is_trend() && has_trend(request.analysis, signal.quantity.name)) {
        const store::TrendColumn& column = view.column(request.analysis.id, signal.quantity.name);
        result.outline = column.outline(from_s, to_s, kMeasuredColumns);
        const bool empty = result.description.values.count() == 0;
        for (const store::NotedPeriod& period : column.noted(from_s, to_s)) {
            const bool absent = period.withheld ||
                                (without_open && Status::parse(period.note).has(Cause::DrainOpen));
            if (!absent || (empty && result.caveats.size() < 3)) {
                add_once(result.caveats, period.note);
            }
        }
    }
    return result;
}

}  // namespace monro::dsp
