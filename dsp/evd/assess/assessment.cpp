#include "dsp/evd/assess/assessment.h"

#include "core/signal/error.h"
#include "core/signal/text.h"
#include "core/store/session_reader.h"
#include "core/store/session_view.h"
#include "dsp/evd/assess/line_stage.h"
#include "dsp/evd/corrector.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/pipeline/stay_settings.h"
#include "dsp/pulse/final_figures.h"

#include <fmt/format.h>

#include <algorithm>

namespace monro::dsp {
namespace {

// A share of the judged time that is put down to chance.
constexpr double kStrayShare = 0.15;
constexpr std::size_t kShiftsTold = 3;

void read_drain(const Figure& figure, LineAssessment& found) {
    found.estimate = LineEstimate::read_from(figure);
    found.said_probe = figure.value(kSaidProbeReading) > 0;
    if (const auto profile = figure.readings.find(kProfileReading);
        profile != figure.readings.end()) {
        found.profile = profile->second.note;
    }
}

std::string why_unjudged(const Status& reason) {
    return reason.has(Cause::Collecting)     ? "it needs about a minute of even pulses"
           : reason.has(Cause::NoClearPulse) ? "it needs clear, even pulses at 40 to 185 a minute"
           : reason.has(Cause::RateTooLow)
               ? fmt::format("it needs {:g} samples a second", kMinCorrectionRateHz)
               : reason.text();
}

/// Of a trend of 0 and 1.
struct VerdictTally {
    void add(double time_s, const Reading& reading) {
        if (reading.value > 0) {
            run_from_s = std::min(run_from_s, time_s - kBlockSeconds);
            if (time_s - run_from_s > longest_to_s - longest_from_s) {
                longest_from_s = run_from_s;
                longest_to_s = time_s;
            }
        } else if (reading.has_value()) {
            run_from_s = std::numeric_limits<double>::infinity();
        }
        judged_s += reading.has_value() ? kBlockSeconds : 0;
        doubted_s += reading.value > 0 ? kBlockSeconds : 0;
        reason = reading.status;
    }

    /// Absent also where the recording is divided.
    [[nodiscard]] std::optional<bool> verdict() const {
        if (doubted_s > 0.5 * judged_s) {
            return true;
        }
        return doubted_s < kStrayShare * judged_s ? std::optional(false) : std::nullopt;
    }

    double judged_s = 0;
    double doubted_s = 0;
    Status reason = Cause::Collecting;
    /// Stretches of doubt, which only a verdict ends.
    double run_from_s = std::numeric_limits<double>::infinity();
    double longest_from_s = 0;
    double longest_to_s = 0;
};

class LineTallies final : public ResultSink {
public:
    explicit LineTallies(const Plan& plan) {
        const std::vector<std::size_t> places = trend_places(plan.info);
        for (ChannelId id = 0; id < places.size(); ++id) {
            const auto column = plan.layout.find_trend(numbered(kLineRingsTrend, places[id]));
            if (plan.info.channels[id].role == Role::Icp && column) {
                lines_.push_back({id, places[id], *column, {plan.info.channels[id].name}});
            }
        }
        std::ranges::sort(lines_, {}, &Line::nth);
    }

    void on_trend(const TrendRow& row) override {
        for (Line& line : lines_) {
            line.rings.add(row.time_s, row.readings[line.column]);
        }
        empty_ = false;
    }

    void on_finding(const Event& event) override {
        for (Line& line : lines_) {
            if (event.kind == kLikelyBubbleFinding && event.channel == line.id) {
                line.found.shifts.push_back(event);
            }
        }
    }

    void on_figure(const Figure& figure) override {
        for (Line& line : lines_) {
            if (figure.name == numbered(kLineFigure, line.nth)) {
                read_drain(figure, line.found);
                line.misfit = {figure.value(kProfileJudgedReading),
                               figure.value(kMisfitSecondsReading)};
            }
        }
    }

    [[nodiscard]] std::vector<LineAssessment> assessments() const {
        if (empty_) {
            throw Error("there is no signal to assess; the span is past the end, or under 5 s");
        }
        std::vector<LineAssessment> all;
        for (const Line& line : lines_) {
            LineAssessment& found = all.emplace_back(line.found);
            found.ringing = line.rings.verdict();
            found.judged_s = line.rings.judged_s;
            found.ringing_s = line.rings.doubted_s;
            found.rang_from_s = line.rings.longest_from_s;
            found.rang_to_s = line.rings.longest_to_s;
            found.first_icp = line.nth == 0;
            if (!found.ringing.value_or(false)) {
                found.estimate.reset();
            }
            if (!found.ringing) {
                found.why_unknown = found.judged_s > 0 ? "it does so for only part of the time"
                                                       : why_unjudged(line.rings.reason);
            }
            if (line.misfit.judged_s > 0) {
                found.misfit_s = line.misfit.doubted_s;
                if (const std::optional<bool> misfit = line.misfit.verdict()) {
                    found.profile_fits = !*misfit;
                }
            }
        }
        return all;
    }

private:
    struct Line {
        ChannelId id;
        std::size_t nth;
        std::size_t column;
        LineAssessment found;
        VerdictTally rings;
        VerdictTally misfit;
    };

    std::vector<Line> lines_;
    bool empty_ = true;
};

}  // namespace

bool LineAssessment::rang_in_part() const {
    return ringing_s > kStrayShare * judged_s && ringing_s < (1 - kStrayShare) * judged_s;
}

std::vector<std::string> LineAssessment::sentences() const {
    const bool rings = ringing.value_or(false);
    std::vector<std::string> all{
        !ringing ? "Monro cannot tell whether the line rings: " + why_unknown + "."
        : rings  ? "The line rings."
                 : "The pulse shows no ringing."};
    if (judged_s > 0) {
        all.back() += fmt::format(" It was judged for {}, and rang in {:.0f}% of that time.",
                                  format_duration(judged_s), 100 * ringing_s / judged_s);
    }
    if (rang_in_part()) {
        all.push_back(
            fmt::format("It rang longest from {:.0f} to {:.0f} s; assess that span alone.",
                        rang_from_s, rang_to_s));
    }
    if (estimate) {
        all.push_back("Its resonance is estimated at " + estimate->text() +
                      ". The ranges are 90% intervals.");
    }
    const std::size_t untold = shifts.size() - std::min(shifts.size(), kShiftsTold);
    if (untold > 0) {
        all.push_back(
            fmt::format("The resonance shifted {} times; these are the last.", shifts.size()));
    }
    for (const Event& shift : std::span(shifts).subspan(untold)) {
        all.push_back(fmt::format("Likely bubble at {:.0f} s: {}.", shift.time_s, shift.text));
    }
    if (said_probe && (rings || misfit_s > 0 || !profile.empty())) {
        all.emplace_back("Staff have said that this ICP comes from a probe, which has no line.");
    }
    const std::string named = profile.empty() ? "profile" : "profile \"" + profile + '"';
    if (profile_fits && (!*profile_fits || misfit_s == 0)) {
        all.push_back(*profile_fits
                          ? "The corrected pulse shows no sign that the " + named + " is wrong."
                          : "The " + named + " does not fit, so " +
                                line_advice(Cause::ProfileMisfit) + ".");
    } else if (misfit_s > 0) {
        all.push_back("The " + named + " does not fit for " + format_duration(misfit_s) + ".");
    } else if (!profile.empty()) {
        all.push_back("Monro cannot tell whether the " + named + " fits.");
    } else if (rings && !said_probe) {
        all.push_back("Without correction " + line_advice(Cause::LineRings) + ".");
    }
    if (const std::string why = why_not_offered(); rings && !why.empty()) {
        all.push_back("Correction with the estimate is not offered, since " + why + ".");
    }
    return all;
}

std::string LineAssessment::why_not_offered() const {
    if (!estimate) {
        return "the line is not known to ring";
    }
    if (said_probe) {
        return "a probe needs none";
    }
    if (!first_icp) {
        return "only the first ICP can be corrected";
    }
    // A profile corrects all of a recording.
    if (rang_in_part() || !shifts.empty()) {
        return "the line changed during this span";
    }
    if (profile_fits.value_or(false)) {
        return misfit_s > 0 ? "the profile in use fits for most of this span"
                            : "the profile in use fits";
    }
    return estimate->why_not_offered();
}

std::string LineAssessment::profile_json(const std::string& source) const {
    const std::string why = why_not_offered();
    if (!why.empty() || !estimate) {
        throw Error("correction of " + channel + " with an estimate is not offered, since " + why);
    }
    return estimate->profile_json(source);
}

std::vector<LineAssessment> assess_lines(Reader& reader, Settings settings,
                                         const Progress& progress) {
    require_role(reader.info(), Role::Icp);
    settings[kJudgeLineSetting] = "1";
    Plan plan = make_plan(reader.info(), settings);
    LineTallies tallies(plan);
    run_plan(std::move(plan), reader, tallies, progress);
    return tallies.assessments();
}

Settings with_drain_of(const std::filesystem::path& file, Settings chosen) {
    if (store::is_session(file)) {
        if (const auto analyses = store::SessionView(file).analyses(); !analyses.empty()) {
            std::ranges::copy_if(analyses.back().settings, std::inserter(chosen, chosen.end()),
                                 [](const auto& setting) {
                                     return setting.first.starts_with("evd.") ||
                                            setting.first == kFixedSetting;
                                 });
        }
    }
    return chosen;
}

LineAssessment assessment_in(const Figure& figure) {
    LineAssessment found;
    read_drain(figure, found);
    if (const auto rings = figure.readings.find(kLineRingsTrend); rings == figure.readings.end()) {
        found.why_unknown = figure.note;
    } else if (rings->second.has_value()) {
        found.ringing = rings->second.value > 0;
    } else {
        found.why_unknown = why_unjudged(rings->second.status);
    }
    if (const double misfit = figure.value(kProfileMisfitTrend); !std::isnan(misfit)) {
        found.profile_fits = misfit == 0;
    }
    return found;
}

}  // namespace monro::dsp
