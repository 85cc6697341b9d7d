#include "dsp/pulse/stage_specs.h"
#include "dsp/quality/disturbance.h"
#include "dsp/quality/faults.h"
#include "dsp/quality/recalibration.h"
#include "dsp/stage/extent.h"

#include <utility>

namespace monro::dsp {
namespace {

// A line takes about this long to reach, and to leave, a flush or a zero.
constexpr double kMarginSeconds = 1;
// No one zeroes a transducer for longer.
constexpr int kLongestZeroingSeconds = 120;

/// Marks one channel's artefacts, and reports each as a finding when it ends.
class ChannelJudge {
public:
    ChannelJudge(Context& context, Signal& signal)
        : context_(&context), signal_(&signal), disturbances_(signal.info.role) {}

    /// Judges the second that ends at `now_s`.
    void judge(double now_s) {
        const double from_s = now_s - 1;
        const std::span<const float> samples = signal_->raw.between(from_s, now_s);
        const Second second = summarise_second(samples, signal_->raw.rate_hz());
        const bool draining =
            signal_->info.role == Role::Icp && context_->drain_open.overlaps(from_s - 5, now_s);
        Artefact fault = find_fault(*signal_, samples, second, disturbances_.usual(),
                                    std::fmax(maxima_[0], maxima_[1]));
        maxima_ = {second.max, maxima_[0]};
        fault = draining && fault == Artefact::Disconnection ? Artefact::None : fault;
        zeroed_s_ = fault == Artefact::Zeroing && !draining ? zeroed_s_ + 1 : 0;
        fault = zeroed_s_ > kLongestZeroingSeconds ? Artefact::Disconnection : fault;
        const double margin_s = fault == Artefact::Clipping ? 0 : kMarginSeconds;
        follow(fault_, {std::max(0.0, from_s - margin_s), now_s + margin_s, fault});
        if (!signal_->pulsatile()) {
            return;
        }
        if (draining) {
            // The pulse of an open drain says nothing about the pulse once it is closed.
            disturbances_ = DisturbanceFinder(Role::Icp);
        }
        const bool sound = fault == Artefact::None || fault == Artefact::Clipping;
        const auto verdict = disturbances_.add(sound && !draining ? second : Second{});
        follow(damping_, {from_s, now_s, verdict.damping ? Artefact::Damping : Artefact::None});
        const double jolt_s = from_s - DisturbanceFinder::kDelay;
        const bool motion = verdict.motion && !is_explained(jolt_s, jolt_s + 1);
        follow(motion_, {jolt_s, jolt_s + 1, motion ? Artefact::Motion : Artefact::None});
        if (signal_->info.role == Role::Abp) {
            if (const auto plateau =
                    recalibrations_.add(samples, second, from_s, disturbances_.usual())) {
                signal_->artefacts.add(plateau->from_s, plateau->to_s, plateau->reason);
                report(*plateau);
            }
        }
    }

    void finish() {
        for (Marks::Span* open : {&fault_, &damping_, &motion_}) {
            follow(*open, kNothing);
        }
    }

private:
    static constexpr Marks::Span kNothing{0, 0, Artefact::None};

    /// The edge of another fault is no motion.
    [[nodiscard]] bool is_explained(double from_s, double to_s) const {
        return std::ranges::any_of(
            signal_->artefacts.within(from_s, to_s), [](const Marks::Span& mark) {
                return mark.reason != Artefact::Clipping && mark.reason != Artefact::Damping;
            });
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
    RecalibrationFinder recalibrations_;
    /// Of the last seconds, newest first.
    std::array<float, 2> maxima_{kMissing, kMissing};
    int zeroed_s_ = 0;
    // What is going on, by how it is found.
    Marks::Span fault_ = kNothing;
    Marks::Span damping_ = kNothing;
    Marks::Span motion_ = kNothing;
};

/// The share of a block that is present and unmarked, with the reason for most of the rest.
Reading clean_share(const Signal& signal, double end_s) {
    const double from_s = end_s - kBlockSeconds;
    const std::span<const float> samples = signal.raw.between(from_s, end_s);
    if (!signal.artefacts.overlaps(from_s, end_s) && !is_missing(extent_of(samples).sum)) {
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
    std::array<double, static_cast<std::size_t>(Artefact::Marked) + 1> counts{};
    for (std::size_t i = 0; i < samples.size(); ++i) {
        ++counts[static_cast<std::size_t>(is_missing(samples[i]) ? Artefact::Missing : reasons[i])];
    }
    const double clean = std::exchange(counts[0], 0);
    const auto commonest = static_cast<Artefact>(std::ranges::max_element(counts) - counts.begin());
    return {100 * clean / static_cast<double>(samples.size()),
            std::string(artefact_name(commonest))};
}

struct RatedChannel {
    const char* trend;
    Role role;
    std::size_t nth;
};
constexpr std::array kRatedChannels{
    RatedChannel{"icp_quality", Role::Icp, 0}, RatedChannel{"abp_quality", Role::Abp, 0},
    RatedChannel{"cbfv_quality", Role::Cbfv, 0}, RatedChannel{"cbfv_quality_2", Role::Cbfv, 1},
    RatedChannel{"ppg_quality", Role::Ppg, 0}};

class QualityStage final : public Stage {
public:
    explicit QualityStage(Context& context) : context_(context) {
        for (Signal& signal : context.all_signals()) {
            judges_.emplace_back(context, signal);
        }
        for (const RatedChannel& rated : kRatedChannels) {
            columns_.push_back({context.trend(rated.trend), context.find(rated.role, rated.nth),
                                absent_note(rated.role, rated.nth)});
        }
    }

    void on_event(const Event& event) override {
        if (event.kind != event_kind::kArtefact) {
            return;
        }
        for (Signal& signal : context_.all_signals()) {
            if (event.channel.value_or(signal.channel) == signal.channel) {
                signal.artefacts.add(event.time_s, event.time_s + event.duration_s);
            }
        }
    }

    void on_tick(double now_s) override {
        if (now_s >= judged_s_ + 1) {
            judged_s_ = now_s;
            for (ChannelJudge& judge : judges_) {
                judge.judge(now_s);
            }
        }
    }

    void on_block(TrendRow& row) override {
        for (const Column& column : columns_) {
            if (column.signal == nullptr) {
                row.readings[column.trend].note = column.absent;
            } else {
                row.readings[column.trend] = clean_share(*column.signal, row.time_s);
            }
        }
    }

    void finish(double /*end_s*/) override {
        for (ChannelJudge& judge : judges_) {
            judge.finish();
        }
    }

private:
    struct Column {
        std::size_t trend;
        const Signal* signal;
        std::string absent;
    };

    Context& context_;
    std::vector<ChannelJudge> judges_;
    std::vector<Column> columns_;
    double judged_s_ = 0;
};

}  // namespace

StageSpec quality_stage() {
    StageSpec spec{.make = make_stage<QualityStage>};
    for (const RatedChannel& rated : kRatedChannels) {
        spec.trends.push_back(
            {rated.trend,
             std::string(role_label(rated.role)) + (rated.nth > 0 ? " 2" : "") + " quality", "%",
             "Share of the block without artefact or gap; its note names the chief fault.", 0});
    }
    return spec;
}

}  // namespace monro::dsp
