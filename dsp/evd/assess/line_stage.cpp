#include "dsp/evd/assess/line_stage.h"

#include "core/signal/error.h"
#include "dsp/evd/assess/distortion.h"
#include "dsp/evd/assess/line_judge.h"
#include "dsp/evd/corrector.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pulse/stage_specs.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace monro::dsp {
namespace {

// Between looks: while they agree, and otherwise. A change is thus known within 110 s.
constexpr double kSettledSeconds = 60;
constexpr double kUnsettledSeconds = 20;
// A verdict is no longer shown this long after the last look that bore it out. Its doubt stays.
constexpr double kStaleSeconds = 300;
// A live estimate is not current after this long without a look.
constexpr double kCurrentSeconds = kSettledSeconds + 2 * kUnsettledSeconds;
constexpr double kRecentBubbleSeconds = 1800;

std::vector<Quantity> line_trends() {
    return {
        {kLineRingsTrend, "Line rings", "",
         "1 while the ICP pulse, before any correction, looks as if its line rings.", 0},
        {kLineHzTrend, "Line resonance", "Hz",
         "The natural frequency of a line that rings, estimated from the pulse.", 1},
        {kPulseDistortedTrend, "Pulse distorted", "",
         "1 while a line that rings, or a profile that does not fit, marks the pulse's measures.",
         0}};
}

/// One ICP's looks, trends, findings and figure.
class LineWatch {
public:
    LineWatch(Context& context, Signal& icp)
        : context_(&context),
          icp_(&icp),
          looker_(context, icp),
          rings_column_(context.trend(numbered(kLineRingsTrend, icp.nth))),
          hz_column_(context.trend(numbered(kLineHzTrend, icp.nth))),
          misfit_column_(context.trend(kProfileMisfitTrend)),
          distorted_column_(context.trend(numbered(kPulseDistortedTrend, icp.nth))) {}

    /// `profile` is the one that corrects the first ICP, if any.
    void on_block(TrendRow& row, const std::shared_ptr<const EvdProfile>& profile) {
        const double now_s = row.time_s;
        if (icp_->nth == 0 && judge_.profile() != profile.get()) {
            judge_.use_profile(profile);
            if (profile && std::exchange(tallied_, profile->denominator) != profile->denominator) {
                profile_judged_s_ = misfit_s_ = 0;
            }
            if (std::isfinite(looked_s_)) {
                // Until then, beats and averaged pulses come from both sides of the change.
                changing_until_s_ = next_look_s_ = now_s + kSettleSeconds + kLookSeconds;
            }
        }
        if (now_s >= next_look_s_) {
            look(now_s);
        }
        const bool corrected = judge_.profile() != nullptr;
        if (const std::optional<bool> bad = corrected ? misfit() : judge_.rings();
            bad && (*bad || now_s >= changing_until_s_)) {
            set_doubt(!*bad       ? Status()
                      : corrected ? Cause::ProfileMisfit
                                  : Cause::LineRings,
                      now_s);
        }
        fill(row);
        if (context_->live_figures()) {
            std::optional<LineEstimate> estimate =
                rings_.value > 0 ? judge_.checked_estimate() : std::nullopt;
            if (estimate && now_s - looked_s_ > kCurrentSeconds) {
                estimate->current = false;
            }
            send_figure(now_s, estimate);
        }
    }

    void finish(double end_s) const {
        send_figure(end_s, judge_.estimate() ? judge_.checked_estimate() : last_estimate_);
    }

private:
    [[nodiscard]] bool said_probe() const {
        return icp_->nth == 0 && context_->text(kEvdChannelSetting) == "no";
    }

    /// No drain's profile fits a probe, whatever the pulse looks like.
    [[nodiscard]] std::optional<bool> misfit() const {
        return said_probe() ? true : judge_.misfit();
    }

    void send_figure(double now_s, const std::optional<LineEstimate>& estimate) const {
        Figure figure{.name = numbered(kLineFigure, icp_->nth), .time_s = now_s};
        figure.readings[kLineRingsTrend] = rings_;
        figure.readings[kProfileMisfitTrend] = misfit_;
        figure.readings[kSaidProbeReading].value = said_probe() ? 1 : 0;
        figure.readings[kRecentBubbleReading].value = now_s < bubble_until_s_ ? 1 : 0;
        figure.readings[kProfileReading].note =
            judge_.profile() != nullptr ? judge_.profile()->name : "";
        figure.readings[kProfileJudgedReading].value = profile_judged_s_;
        figure.readings[kMisfitSecondsReading].value = misfit_s_;
        if (estimate) {
            estimate->write_to(figure);
        }
        context_->sink().on_figure(figure);
    }

    void look(double now_s) {
        std::optional<PulseLook> seen = looker_.look(now_s);
        if (!seen) {
            next_look_s_ = now_s + (judge_.rings().has_value() ? kUnsettledSeconds : kBlockSeconds);
            return;
        }
        looked_s_ = now_s;
        first_look_s_ = std::min(first_look_s_, now_s);
        if (const auto shift = judge_.add(std::move(*seen))) {
            // The ratio is known far better than either frequency.
            const double percent = 100 * (shift->to_hz / shift->from_hz - 1);
            report(kLikelyBubbleFinding, now_s,
                   fmt::format("the line's resonance has {} by about {:.0f}%, as when air {}; look "
                               "for a bubble",
                               percent < 0 ? "fallen" : "risen", std::abs(percent),
                               percent < 0 ? "enters" : "leaves or moves"));
            bubble_until_s_ = now_s + kRecentBubbleSeconds;
        }
        rings_heard_s_ = judge_.rings_renewed() ? now_s : rings_heard_s_;
        misfit_heard_s_ = judge_.misfit_renewed() ? now_s : misfit_heard_s_;
        if (judge_.estimate()) {
            last_estimate_ = judge_.estimate();
        }
        next_look_s_ = now_s + (judge_.settled() ? kSettledSeconds : kUnsettledSeconds);
    }

    void set_doubt(const Status& doubt, double now_s) {
        if (std::exchange(doubt_, doubt) == doubt) {
            return;
        }
        if (doubt.has(Cause::LineRings)) {
            report(kLineRingsFinding, now_s, line_advice(Cause::LineRings));
        } else if (doubt.has(Cause::ProfileMisfit)) {
            report(kProfileMisfitFinding, now_s, line_advice(Cause::ProfileMisfit));
        } else {
            report(kPulseUndistortedFinding, now_s, "");
        }
    }

    void report(const char* kind, double now_s, std::string text) const {
        context_->sink().on_finding({.time_s = now_s + kSettleSeconds,
                                     .kind = kind,
                                     .text = std::move(text),
                                     .channel = icp_->channel});
    }

    void fill(TrendRow& row) {
        const bool fresh = row.time_s - looked_s_ <= kStaleSeconds;
        const bool early = row.time_s < (fresh ? first_look_s_ : 0) + 2 * kLookSeconds;
        const bool pulsing = !beats_of_block(*icp_, row.time_s).empty() &&
                             icp_->pulse_trouble(row.time_s - kBlockSeconds, row.time_s).empty();
        const auto reading = [&](std::optional<bool> verdict, double heard_s) {
            if (verdict && row.time_s - heard_s <= kStaleSeconds && pulsing) {
                return Reading{*verdict ? 1.0 : 0.0};
            }
            const Status trouble = icp_->pulse_trouble(row.time_s - kLookSeconds, row.time_s);
            return Reading::withheld(!trouble.empty() ? trouble
                                     : early          ? Cause::Collecting
                                                      : Cause::NoClearPulse);
        };
        row.readings[rings_column_] = rings_ = reading(judge_.rings(), rings_heard_s_);
        const std::optional<LineEstimate>& estimate = judge_.estimate();
        row.readings[hz_column_] = !rings_.has_value() ? rings_
                                   : estimate
                                       ? Reading::of(estimate->natural_hz.value, Cause::Estimate)
                                       : Reading{kNoValue, "no ringing"};
        misfit_ = judge_.profile() == nullptr ? Reading::withheld(Cause::Uncorrected)
                  : said_probe()              ? Reading{1}
                                              : reading(judge_.misfit(), misfit_heard_s_);
        if (icp_->nth == 0) {
            row.readings[misfit_column_] = misfit_;
            profile_judged_s_ += misfit_.has_value() ? kBlockSeconds : 0;
            misfit_s_ += misfit_.value > 0 ? kBlockSeconds : 0;
        }
        row.readings[distorted_column_] = !doubt_.empty()               ? Reading::of(1, doubt_)
                                          : judge_.profile() != nullptr ? misfit_
                                                                        : rings_;
    }

    Context* context_;
    Signal* icp_;
    PulseLooker looker_;
    LineJudge judge_;
    std::size_t rings_column_;
    std::size_t hz_column_;
    std::size_t misfit_column_;
    std::size_t distorted_column_;
    double next_look_s_ = kUnsettledSeconds;
    double looked_s_ = -std::numeric_limits<double>::infinity();
    double first_look_s_ = std::numeric_limits<double>::infinity();
    /// The last looks that bore each verdict out.
    double rings_heard_s_ = 0;
    double misfit_heard_s_ = 0;
    /// The newest profile's denominator, and its record.
    std::vector<double> tallied_;
    double profile_judged_s_ = 0;
    double misfit_s_ = 0;
    double changing_until_s_ = 0;
    double bubble_until_s_ = 0;
    /// It lasts until a verdict ends it.
    Status doubt_;
    Reading rings_;
    Reading misfit_;
    /// It outlasts the ringing, and is never current.
    std::optional<LineEstimate> last_estimate_;
};

class LineStage final : public Stage {
public:
    explicit LineStage(Context& context) : context_(context) {
        choose_profile(context.text(kEvdProfileSetting));
        const bool wanted = context.number(kJudgeLineSetting) != 0;
        const auto leave_out = [&](const std::string& name, const Status& why) {
            left_out_.emplace_back(context.trend(name), Reading::withheld(why));
        };
        const auto leave_line_out = [&](std::size_t nth, const Status& why) {
            for (const Quantity& trend : line_trends()) {
                leave_out(numbered(trend.name, nth), why);
            }
            if (nth == 0) {
                leave_out(kProfileMisfitTrend, why);
            }
        };
        if (context.find(Role::Icp) == nullptr) {
            leave_line_out(0, {Cause::Absent, Role::Icp});
        }
        for (Signal& signal : context.all_signals()) {
            if (signal.info.role != Role::Icp ||
                !context.layout().find_trend(numbered(kLineRingsTrend, signal.nth))) {
                continue;
            }
            marked_.emplace_back(&signal, Distortion(context, signal.nth));
            if (signal.raw.rate_hz() < kMinCorrectionRateHz) {
                leave_line_out(signal.nth, Cause::RateTooLow);
            } else if (wanted) {
                watches_.emplace_back(context, signal);
            } else {
                leave_line_out(signal.nth, Cause::NotAnalysed);
            }
        }
    }

    void on_event(const Event& event) override {
        if (event.kind == event_kind::kEvdProfile &&
            context_.number(kEvdFollowEventsSetting) != 0) {
            choose_profile(event.text);
        }
    }

    void on_block(TrendRow& row) override {
        for (const auto& [column, reading] : left_out_) {
            row.readings[column] = reading;
        }
        for (LineWatch& watch : watches_) {
            watch.on_block(row, context_.vitals.corrected ? profile_ : nullptr);
        }
        for (const auto& [icp, distortion] : marked_) {
            const Status marks = distortion.in(row);
            const bool distorted = marks.has(Cause::LineRings) || marks.has(Cause::ProfileMisfit);
            for (Beat& beat : beats_of_block(*icp, row.time_s)) {
                beat.features[distorted_feature_] = distorted ? 1 : kMissing;
                beat.features[estimated_feature_] = marks.has(Cause::EstimatedDrain) ? 1 : kMissing;
            }
        }
    }

    void finish(double end_s) override {
        for (const LineWatch& watch : watches_) {
            watch.finish(end_s);
        }
    }

private:
    void choose_profile(const std::string& json) {
        try {
            profile_ =
                json.empty() ? nullptr : std::make_shared<const EvdProfile>(parse_profile(json));
        } catch (const Error&) {
            profile_.reset();  // The correction reports it.
        }
    }

    Context& context_;
    std::shared_ptr<const EvdProfile> profile_;
    std::vector<std::pair<std::size_t, Reading>> left_out_;
    std::deque<LineWatch> watches_;
    std::vector<std::pair<Signal*, Distortion>> marked_;
    std::size_t distorted_feature_ = context_.beat_feature(kPulseDistortedTrend);
    std::size_t estimated_feature_ = context_.beat_feature(kDrainEstimatedTrend);
};

}  // namespace

std::string line_advice(Cause cause) {
    return cause == Cause::LineRings
               ? "the pulse's shape is distorted; look for air in the line, and correct it with "
                 "its profile from Calibration"
               : "the corrected pulse is distorted; look for air in the line, check that the "
                 "profile is this line's, and use none on a probe";
}

StageSpec line_stage() {
    std::vector<Quantity> trends = line_trends();
    trends.push_back({kProfileMisfitTrend, "Profile misfit", "",
                      "With a drain profile, 1 while the corrected pulse still looks distorted.",
                      0});
    return {
        .trends = std::move(trends),
        .beat_features = {{kPulseDistortedTrend, "Pulse distorted", "",
                           "1 where the line rings or its profile does not fit; else empty.", 0},
                          {kDrainEstimatedTrend, "Drain estimated", "",
                           "1 where ICP was corrected with an estimate; else empty.", 0}},
        .settings = {{kJudgeLineSetting, "1", 0, 1, "Judge the line", "",
                      "1 marks the pulse's measures where the line rings or its profile does "
                      "not fit; 0 does not look."}},
        .make = make_stage<LineStage>,
        .name = "Line check",
        .trends_for = [](const RecordingInfo& info) {
            return numbered_trends(info, Role::Icp, line_trends(), 1, kMinCorrectionRateHz);
        }};
}

}  // namespace monro::dsp
