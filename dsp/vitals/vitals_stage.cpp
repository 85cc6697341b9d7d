#include "dsp/vitals/vitals_stage.h"

#include "dsp/stage/extent.h"
#include "dsp/vitals/clean_samples.h"

#include <algorithm>
#include <cmath>

namespace monro::dsp {
namespace {

// Motion is marked 4 s late, and so never takes half of this span.
constexpr double kMeanSeconds = 7.8;
constexpr double kLeastMeanSeconds = 2;
constexpr double kExtremeSeconds = 2;
// A signal that has been missing for this long is withdrawn.
constexpr double kStaleSeconds = 0.4;
// An artefact withholds the number for this long after its mark ends, since marks trail the signal.
constexpr double kArtefactHoldSeconds = 2.5;

bool is_stale(const Signal& signal, double now_s) {
    const double span_s = std::max(kStaleSeconds, 1 / signal.raw.rate_hz());
    return std::ranges::all_of(signal.raw.between(now_s - span_s, now_s),
                               [](float value) { return std::isnan(value); });
}

/// Why a signal has no number at this moment, whatever the last seconds were like.
Status present_fault(const Signal& signal, double now_s) {
    if (is_stale(signal, now_s)) {
        return Cause::NoSignal;
    }
    if (signal.on_drain && signal.isolated.overlaps(now_s - kArtefactHoldSeconds, now_s)) {
        return Cause::Isolated;
    }
    for (const Marks::Span& mark : signal.artefacts.within(now_s - kArtefactHoldSeconds, now_s)) {
        if (spoils_mean(mark.reason)) {
            return mark.reason;
        }
    }
    return now_s < kLeastMeanSeconds ? Cause::Collecting : Status();
}

/// The highest and lowest values of the last two spans, each long enough for a beat, averaged.
std::pair<double, double> recent_extremes(const Signal& signal) {
    const Trace& wave = signal.wave();
    double high = 0;
    double low = 0;
    int spans = 0;
    for (const double back_s : {kExtremeSeconds, 2 * kExtremeSeconds}) {
        const double from_s = wave.end_s() - back_s;
        const auto samples = wave.between(from_s, from_s + kExtremeSeconds);
        if (!signal.artefacts.overlaps(from_s, from_s + kExtremeSeconds) &&
            std::ranges::none_of(samples, [](float value) { return std::isnan(value); })) {
            const auto [least, most] = std::ranges::minmax(samples);
            high += most;
            low += least;
            ++spans;
        }
    }
    return spans > 0 ? std::pair(high / spans, low / spans) : std::pair(kNoValue, kNoValue);
}

double marked_share(const std::vector<Marks::Span>& marks, Artefact reason) {
    double seconds = 0;
    for (const Marks::Span& mark : marks) {
        seconds += mark.reason == reason ? mark.to_s - mark.from_s : 0;
    }
    return seconds / kBlockSeconds;
}

Figure figure_of(const Vitals& vitals) {
    Figure figure{.name = kVitalsFigure, .time_s = vitals.time_s};
    for (const Vital& number : vitals.numbers) {
        const std::string name = trend_name(number.role, number.nth);
        figure.readings[name] = number.mean;
        if (number.channel) {
            figure.readings[name + "_max"].value = number.high;
            figure.readings[name + "_min"].value = number.low;
        }
    }
    if (const Vital* const icp = vitals.find(Role::Icp)) {
        figure.readings["icp_unjudged"].value = icp->unjudged;
    }
    return figure;
}

class VitalsStage final : public Stage {
public:
    explicit VitalsStage(Context& context)
        : context_(context),
          icp_(context.find(Role::Icp)),
          icp_column_(context.trend("icp")),
          hr_column_(context.trend("hr")),
          clipped_column_(context.trend("icp_clipped")),
          uncorrected_column_(context.trend("icp_uncorrected")),
          overruled_feature_(context.beat_feature("overruled")) {}

    void on_tick(double now_s) override {
        if (!context_.live_figures()) {
            return;
        }
        const auto stale = std::ranges::count_if(
            context_.all_signals(), [&](const Signal& signal) { return is_stale(signal, now_s); });
        if (now_s == std::floor(now_s) || stale > stale_) {
            send(now_s);
        }
        stale_ = stale;
    }

    void on_block(TrendRow& row) override {
        heart_rate_ = row.readings[hr_column_];
        shifted_ = row.readings[icp_column_].status.has(Cause::LevelShift);
        note_overruled_beats(row.time_s - kBlockSeconds);
        if (icp_ == nullptr) {
            row.readings[clipped_column_] = row.readings[uncorrected_column_] =
                Reading::withheld({Cause::Absent, Role::Icp});
            return;
        }
        const double from_s = row.time_s - kBlockSeconds;
        row.readings[clipped_column_].value =
            marked_share(icp_->artefacts.within(from_s, row.time_s), Artefact::Clipping);
        row.readings[clipped_column_].qualify(icp_->overruling(from_s, row.time_s));
        row.readings[uncorrected_column_].value =
            context_.uncorrected.overlaps(from_s, row.time_s) ? 1 : 0;
    }

private:
    void note_overruled_beats(double from_s) {
        for (Signal& signal : context_.all_signals()) {
            for (auto beat = std::ranges::lower_bound(signal.beats, from_s, {}, &Beat::onset_s);
                 beat != signal.beats.end(); ++beat) {
                if (signal.overruled.overlaps(beat->onset_s, beat->end_s)) {
                    beat->features[overruled_feature_] = 1;
                }
            }
        }
    }

    void send(double now_s) {
        Vitals& vitals = context_.vitals;
        vitals.time_s = now_s;
        vitals.numbers.clear();
        for (const Signal& signal : context_.all_signals()) {
            // One without a role is there for a formula alone.
            if (signal.info.role != Role::None) {
                vitals.numbers.push_back(measure(signal, now_s));
            }
        }
        if (context_.find(Role::Cpp) == nullptr) {
            const auto mean_of = [&](Role role) {
                const Vital* const number = vitals.find(role);
                return number != nullptr ? number->mean : Reading::withheld({Cause::Absent, role});
            };
            const Reading cpp =
                perfusion_pressure(context_, mean_of(Role::Abp), mean_of(Role::Icp));
            vitals.numbers.push_back({.role = Role::Cpp, .mean = cpp});
        }
        if (context_.find(Role::HeartRate) == nullptr) {
            vitals.numbers.push_back({.role = Role::HeartRate, .mean = heart_rate(now_s)});
        }
        // CPP stays as it was when both pressures shift.
        for (Vital& number : vitals.numbers) {
            if (shifted_ && number.nth == 0 &&
                (number.role == Role::Icp || number.role == Role::Abp)) {
                number.mean.qualify(Cause::LevelShift);
            }
        }
        context_.sink().on_vitals(vitals);
        context_.sink().on_figure(figure_of(vitals));
    }

    Vital measure(const Signal& signal, double now_s) {
        const Status fault = present_fault(signal, now_s);
        Vital number{
            .role = signal.info.role,
            .nth = signal.nth,
            .channel = signal.channel,
            .mean = fault.empty() ? clean_.mean(signal, std::max(0.0, now_s - kMeanSeconds), now_s,
                                                CleanSamples::Weights::Triangular)
                                  : Reading::withheld(fault),
            .unjudged = mean_if_half_valid(signal.raw.between(now_s - kExtremeSeconds, now_s))};
        if (!number.mean.has_value()) {
            return number;
        }
        number.pulseless = signal.role().faults == FaultRules::ArterialLine &&
                           signal.pulse.net < signal.pulse.floor && !signal.pulse.is_numerics() &&
                           !number.mean.status.has(Cause::LooksLikeKpa);
        if (signal.pulsatile() && is_analysed(number.role) &&
            !number.mean.status.has(Cause::DrainOpen)) {
            std::tie(number.high, number.low) = recent_extremes(signal);
        }
        return number;
    }

    /// The last block's, which is 8 to 18 s old, unless every pulse has gone since.
    [[nodiscard]] Reading heart_rate(double now_s) {
        bool flowing = false;
        for (const Signal& signal : context_.all_signals()) {
            if (signal.pulsatile() && is_analysed(signal.info.role) && !is_stale(signal, now_s)) {
                flowing = true;
                pulse_seen_s_ = signal.pulse.lost() ? pulse_seen_s_ : now_s;
            }
        }
        if (!heart_rate_.has_value() || (flowing && now_s - pulse_seen_s_ < 3)) {
            return heart_rate_;
        }
        return Reading::withheld(flowing ? Cause::NoPulse : Cause::NoSignal);
    }

    Context& context_;
    const Signal* icp_;
    std::size_t icp_column_;
    std::size_t hr_column_;
    std::size_t clipped_column_;
    std::size_t uncorrected_column_;
    std::size_t overruled_feature_;
    /// Alarms never rest on artefacts, whatever the indices do.
    CleanSamples clean_{false};
    Reading heart_rate_ = Reading::withheld(Cause::Collecting);
    bool shifted_ = false;
    double pulse_seen_s_ = 0;
    std::ptrdiff_t stale_ = 0;
};

}  // namespace

StageSpec vitals_stage() {
    return {
        .trends =
            {{"icp_clipped", "ICP clipped", "",
              "Share of the block in which ICP clipped; above 0, its mean is a lower bound."},
             {"icp_uncorrected", "ICP uncorrected", "",
              "1 where ICP came through a drain without correction, which distorts its pulse.", 0}},
        .beat_features = {{"overruled", "Artefact overruled", "",
                           "1 for a beat in an artefact that a person overruled.", 0}},
        .make = make_stage<VitalsStage>,
        .name = "Vitals",
        .essential = true};
}

}  // namespace monro::dsp
