#include "dsp/quality/disturbance.h"
#include "dsp/quality/excursion.h"
#include "dsp/quality/faults.h"
#include "dsp/quality/flat_line.h"
#include "dsp/quality/flush.h"
#include "dsp/quality/freeze.h"
#include "dsp/quality/mix_up.h"
#include "dsp/quality/overruler.h"
#include "dsp/quality/recalibration.h"
#include "dsp/quality/rippled_rail.h"
#include "dsp/quality/stages.h"
#include "dsp/quality/wave_numerics.h"
#include "dsp/stage/extent.h"

#include <algorithm>
#include <utility>

namespace monro::dsp {
namespace {

// A line takes about this long to reach, and to leave, a flush or a zero.
constexpr double kMarginSeconds = 1;
// A mark reaches back no further than the blocks that are still open.
constexpr double kLatestMarkSeconds = 6;

/// Marks one channel's artefacts, and reports each as a finding when it ends.
class ChannelJudge {
public:
    ChannelJudge(Context& context, Signal& signal)
        : context_(&context),
          signal_(&signal),
          disturbances_(signal.info.role),
          flat_lines_(signal),
          flushes_(signal),
          freezes_(signal),
          numerics_(context, signal) {}

    /// Judges the second that ends at `now_s`.
    void judge(double now_s, const Overruler& overruler) {
        const double from_s = now_s - 1;
        const std::span<const float> samples = signal_->raw.between(from_s, now_s);
        const Second second = summarise_second(samples, signal_->raw.rate_hz());
        const bool draining = signal_->drain_open.overlaps(from_s - 5, now_s);
        const float level =
            second.whole() ? second.level : static_cast<float>(mean_if_half_valid(samples));
        const float earlier_max = std::fmax(maxima_[0], maxima_[1]);
        const auto [fault, began_s] = fault_of(samples, second, level, draining, now_s);
        const double margin_s = fault == Artefact::Clipping ? 0 : kMarginSeconds;
        follow(fault_, {std::max(0.0, began_s - margin_s), now_s + margin_s, fault});
        const bool overruled = overruler.covers(*signal_, fault, now_s);
        const Artefact beneath =
            overruled ? fault_beneath(fault, samples, second, earlier_max) : Artefact::None;
        follow(beneath_, {from_s, now_s, beneath});
        if (!signal_->pulsatile() || !is_analysed(signal_->info.role)) {
            return;
        }
        numerics_.share({fault, fault_.from_s}, level, now_s, overruled);
        if (draining) {
            // The pulse of an open drain says nothing about the pulse once it is closed.
            disturbances_ = DisturbanceFinder(Role::Icp);
        }
        if (signal_->role().faults == FaultRules::LowPressureLine && !draining) {
            mark(find_brief_fault(*signal_, second, now_s));
        }
        const bool sound = !spoils_mean(overruled ? beneath : fault);
        const auto verdict = disturbances_.add(sound && !draining ? second : Second{});
        follow(damping_, {from_s, now_s, verdict.damping ? Artefact::Damping : Artefact::None});
        const double jolt_s = from_s - DisturbanceFinder::kDelay;
        const bool motion = verdict.motion && !is_explained(jolt_s, jolt_s + 1);
        follow(motion_, {jolt_s, jolt_s + 1, motion ? Artefact::Motion : Artefact::None});
        watch_unmeasured_pulse(level, now_s);
        if (signal_->role().faults == FaultRules::ArterialLine) {
            watch_arterial_pulse(sound, now_s);
            mark(recalibrations_.add(samples, second, from_s, disturbances_.usual()));
        }
    }

    void finish() {
        for (Marks::Span* open : {&fault_, &beneath_, &damping_, &motion_}) {
            follow(*open, kNothing);
        }
    }

private:
    static constexpr Marks::Span kNothing{0, 0, Artefact::None};

    FoundFault fault_of(std::span<const float> samples, const Second& second, float level,
                        bool draining, double now_s) {
        FoundFault found{find_fault(*signal_, samples, second, disturbances_.usual(),
                                    std::fmax(maxima_[0], maxima_[1])),
                         now_s - 1};
        maxima_ = {second.max, maxima_[0]};
        if (draining && found.reason == Artefact::Disconnection) {
            found.reason = Artefact::None;
        }
        const FaultRules rules = signal_->role().faults;
        if (found.reason == Artefact::None && rules == FaultRules::LowPressureLine &&
            signal_->pulsatile() && meets_rippled_rail(signal_->raw, second, now_s)) {
            found.reason = Artefact::Clipping;
        }
        const bool line = rules == FaultRules::ArterialLine || rules == FaultRules::LowPressureLine;
        if (const FoundFault flush = line ? flushes_.add(second, now_s) : FoundFault();
            flush.reason != Artefact::None) {
            found = {flush.reason, std::max(flush.from_s, now_s - kLatestMarkSeconds)};
        }
        // Asking costs time, and matters only once this channel's pulse is gone.
        others_ = !signal_->pulsatile() || signal_->pulse.lost() ||
                          fault_.reason != Artefact::None || found.reason != Artefact::None
                      ? other_pulses(*context_, *signal_, now_s)
                      : OtherPulses::Unknown;
        const bool collapsed = rules == FaultRules::ArterialLine && second.max < kCollapsedMmhg &&
                               others_ != OtherPulses::Beating;
        const FoundFault frozen = freezes_.add(second, draining || collapsed, now_s);
        frozen_ = frozen.reason;
        if (frozen.reason == Artefact::Frozen && !freezes_.is_certain()) {
            frozen_ = Artefact::None;
            signal_->looks_frozen.add(now_s - 1, now_s);
        } else if (frozen.reason != Artefact::None && !spoils_mean(found.reason)) {
            found = frozen;
        }
        if (line && frozen.reason != Artefact::Clipping) {
            const double began_s = found.from_s;
            found = flat_lines_.add({now_s, level, second.swing(), others_}, found.reason);
            found.from_s = std::min(found.from_s, began_s);
        }
        zeroed_s_ = found.reason == Artefact::Zeroing && !draining ? zeroed_s_ + 1 : 0;
        found.reason = zeroed_s_ > kLongestZeroingSeconds ? Artefact::Disconnection : found.reason;
        return found;
    }

    /// A second has one fault, so this is what an overruled one has hidden.
    [[nodiscard]] Artefact fault_beneath(Artefact fault, std::span<const float> samples,
                                         const Second& second, float earlier_max) const {
        if (frozen_ != Artefact::None && frozen_ != fault) {
            return frozen_;
        }
        return fault != Artefact::Clipping &&
                       shows_clipping(*signal_, samples, second, disturbances_.usual(), earlier_max)
                   ? Artefact::Clipping
                   : Artefact::None;
    }

    /// Where gaps hide the pulse but leave a mean, nothing can tell a blocked line.
    void watch_unmeasured_pulse(float level, double now_s) {
        constexpr int longest_s = 30;
        unmeasured_s_ =
            std::isnan(signal_->pulse.net) ? unmeasured_s_ + (is_missing(level) ? 0 : 1) : 0;
        const Role role = signal_->info.role;
        if (unmeasured_s_ >= longest_s && (role == Role::Icp || role == Role::Abp)) {
            signal_->pulse_lost.add(now_s - 1, now_s);
        }
    }

    /// Where every pulse has gone, the heart has stopped or a pump has taken over. The line is then
    /// sound for as long as it shows slow waves.
    void watch_arterial_pulse(bool sound, double now_s) {
        const PulseSize& pulse = signal_->pulse;
        const bool quiet = sound && pulse.lost() && !pulse.is_numerics() &&
                           !signal_->looks_like_kpa.overlaps(now_s - 2, now_s);
        const bool alone =
            others_ == OtherPulses::Beating ||
            (others_ == OtherPulses::Unknown && pulse.has_pulsed() && maxima_[0] > kCollapsedMmhg);
        if (!std::isnan(pulse.net) || is_missing(maxima_[0])) {
            pulseless_s_ = quiet && (alone || is_still(*signal_, now_s)) ? pulseless_s_ + 1 : 0;
        }
        // Longer than a pause of the heart, too.
        if (pulseless_s_ >= kLongestCuffPlateauSeconds) {
            signal_->pulse_lost.add(now_s - kLongestCuffPlateauSeconds, now_s);
        }
    }

    /// The edge of another fault is no motion.
    [[nodiscard]] bool is_explained(double from_s, double to_s) const {
        return has_had_fault(*signal_, from_s, to_s, spoils_mean);
    }

    /// Extends the artefact that is going on by what was `found`, or ends it.
    void follow(Marks::Span& open, const Marks::Span& found) {
        if (open.reason != found.reason) {
            report(std::exchange(open, found));
        }
        open.to_s = found.to_s;
        if (found.reason != Artefact::None) {
            signal_->artefacts.add(found.from_s, found.to_s, found.reason);
        }
    }

    /// For an artefact that is found once it is over.
    void mark(const std::optional<Marks::Span>& found) {
        if (found) {
            signal_->artefacts.add(found->from_s, found->to_s, found->reason);
            report(*found);
        }
    }

    void report(const Marks::Span& span) {
        if (span.reason != Artefact::None) {
            context_->sink().on_finding({.time_s = span.from_s,
                                         .duration_s = span.to_s - span.from_s,
                                         .kind = event_kind::kArtefact,
                                         .text = std::string(artefact_name(span.reason)),
                                         .channel = signal_->channel});
        }
    }

    Context* context_;
    Signal* signal_;
    DisturbanceFinder disturbances_;
    FlatLineFinder flat_lines_;
    FlushFinder flushes_;
    FreezeFinder freezes_;
    WaveNumerics numerics_;
    RecalibrationFinder recalibrations_;
    OtherPulses others_ = OtherPulses::Unknown;
    int pulseless_s_ = 0;
    int unmeasured_s_ = 0;
    /// Of the last seconds, newest first.
    std::array<float, 2> maxima_{kMissing, kMissing};
    int zeroed_s_ = 0;
    /// What FreezeFinder was sure of in the last second.
    Artefact frozen_ = Artefact::None;
    // What is going on, by how it is found.
    Marks::Span fault_ = kNothing;
    Marks::Span beneath_ = kNothing;
    Marks::Span damping_ = kNothing;
    Marks::Span motion_ = kNothing;
};

/// The share of a block that is present and unmarked, with the reason for most of the rest.
Reading clean_share(const Signal& signal, double end_s) {
    const double from_s = end_s - kBlockSeconds;
    const std::span<const float> samples = signal.raw.between(from_s, end_s);
    if (!signal.artefacts.overlaps(from_s, end_s) && !any_missing(samples)) {
        return {100, {}};
    }
    std::vector<Artefact> reasons(samples.size(), Artefact::None);
    const auto position = [&](double time_s) {
        return reasons.begin() +
               std::clamp<std::int64_t>(signal.raw.index_at(time_s) - signal.raw.index_at(from_s),
                                        0, std::ssize(reasons));
    };
    for (const Marks::Span& mark : signal.artefacts.within(from_s, end_s)) {
        std::fill(position(mark.from_s), position(mark.to_s), mark.reason);
    }
    std::array<double, static_cast<std::size_t>(Artefact::Frozen) + 1> counts{};
    for (std::size_t i = 0; i < samples.size(); ++i) {
        ++counts[static_cast<std::size_t>(is_missing(samples[i]) ? Artefact::Missing : reasons[i])];
    }
    const double clean = std::exchange(counts[0], 0);
    const auto commonest = static_cast<Artefact>(std::ranges::max_element(counts) - counts.begin());
    return Reading::of(100 * clean / static_cast<double>(samples.size()), commonest);
}

/// Those whose quality every run has.
constexpr std::array<std::pair<Role, std::size_t>, 5> kAlwaysRated{
    {{Role::Icp, 0}, {Role::Abp, 0}, {Role::Cbfv, 0}, {Role::Cbfv, 1}, {Role::Ppg, 0}}};

Quantity quality_trend(Role role, std::size_t nth) {
    return {quality_name(role, nth), trend_label(role, nth) + " quality", "%",
            "Share of the block without artefact or gap; its note names the chief fault.", 0};
}

std::vector<Quantity> qualities_of_channels(const RecordingInfo& info) {
    std::vector<Quantity> trends;
    const std::vector<std::size_t> places = trend_places(info);
    for (ChannelId id = 0; id < places.size(); ++id) {
        if (info.channels[id].role != Role::None) {
            trends.push_back(quality_trend(info.channels[id].role, places[id]));
        }
    }
    return trends;
}

class QualityStage final : public Stage {
public:
    explicit QualityStage(Context& context)
        : context_(context), mix_ups_(context), overruler_(context) {
        for (Signal& signal : context.all_signals()) {
            judges_.emplace_back(context, signal);
            if (const auto column =
                    context.layout().find_trend(quality_name(signal.info.role, signal.nth))) {
                rated_.emplace_back(*column, &signal);
            }
        }
        for (const auto& [role, nth] : kAlwaysRated) {
            if (context.find(role, nth) == nullptr) {
                absent_.emplace_back(context.trend(quality_name(role, nth)),
                                     Reading::withheld({Cause::Absent, role, nth}));
            }
        }
    }

    void on_event(const Event& event) override {
        overruler_.hear(event);
        overruler_.apply(judged_s_);
    }

    void on_tick(double now_s) override {
        if (now_s >= judged_s_ + 1) {
            judged_s_ = now_s;
            for (ChannelJudge& judge : judges_) {
                judge.judge(now_s, overruler_);
            }
            overruler_.apply(now_s);
            mix_ups_.judge(now_s);
        }
    }

    void on_block(TrendRow& row) override {
        for (const auto& [column, reading] : absent_) {
            row.readings[column] = reading;
        }
        for (const auto& [column, signal] : rated_) {
            row.readings[column] = clean_share(*signal, row.time_s);
            row.readings[column].qualify(
                signal->overruling(row.time_s - kBlockSeconds, row.time_s));
        }
    }

    void finish(double /*end_s*/) override {
        for (ChannelJudge& judge : judges_) {
            judge.finish();
        }
    }

private:
    Context& context_;
    std::vector<ChannelJudge> judges_;
    MixUpFinder mix_ups_;
    Overruler overruler_;
    std::vector<std::pair<std::size_t, const Signal*>> rated_;
    std::vector<std::pair<std::size_t, Reading>> absent_;
    double judged_s_ = 0;
};

}  // namespace

StageSpec quality_stage() {
    StageSpec spec{.make = make_stage<QualityStage>,
                   .name = "Signal quality",
                   .essential = true,
                   .trends_for = qualities_of_channels};
    for (const auto& [role, nth] : kAlwaysRated) {
        spec.trends.push_back(quality_trend(role, nth));
    }
    return spec;
}

}  // namespace monro::dsp
