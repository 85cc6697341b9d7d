#include "core/signal/statistics.h"
#include "dsp/cabv/tally.h"
#include "dsp/cabv/volume.h"
#include "dsp/indices/block.h"
#include "dsp/pulse/stage_specs.h"
#include "dsp/quality/overruler.h"

namespace monro::dsp {
namespace {

/// Why a pulse is distorted; empty if it is not.
Status distortion_of(const CabvPulse& pulse) {
    if (std::ranges::min(pulse.points) < -0.1) {
        return Cause::DipsBelowEnds;
    }
    // A single hump travels up by 1 and down by 1.
    double travel = 0;
    for (std::size_t i = 1; i < pulse.points.size(); ++i) {
        travel += std::abs(pulse.points[i] - pulse.points[i - 1]);
    }
    return travel > 2.4 ? Cause::TwoHumps : Status();
}

std::vector<Quantity> cabv_trends() {
    std::vector<Quantity> trends = cabv_quantities();
    trends.push_back({"cabv_pulses", "CaBV pulses", "", "The block's accepted pulses.", 0});
    trends.push_back({"cabv_dropped", "CaBV dropped", "",
                      "The block's dropped pulses; the note gives the last one's reason.", 0});
    return trends;
}

/// One CBFV channel.
class CabvSide {
public:
    CabvSide(Context& context, std::size_t nth)
        : context_(&context),
          cbfv_(context.find(Role::Cbfv, nth)),
          lacking_(why_no_pulses(cbfv_, Role::Cbfv, nth)),
          first_feature_(context.beat_feature("cabv_maud")),
          mean_(context.beat_feature("mean")) {
        for (const Quantity& trend : cabv_trends()) {
            columns_.push_back(context.trend(numbered(trend.name, nth)));
        }
        if (lacking_.empty() && context.text(kCabvOutflowSetting) == "pulsatile") {
            abp_ = context.find(Role::Abp);
            lacking_ = why_no_pulses(abp_, Role::Abp);
        }
    }

    void fill(TrendRow& row) {
        if (!lacking_.empty()) {
            const Reading lacking = Reading::withheld(lacking_);
            for (const std::size_t column : columns_) {
                row.readings[column] = lacking;
            }
            return;
        }
        CabvParameters sums{};
        double count = 0;
        Reading dropped{0, {}};
        const auto beats = beats_of_block(*cbfv_, row.time_s);
        const double usual_s = usual_interval();
        for (Beat& beat : beats) {
            const Status reason = measure(beat, usual_s);
            if (reason.empty()) {
                ++count;
                std::ranges::transform(sums, latest_.parameters, sums.begin(), std::plus());
            } else {
                tally_.drop(reason);
                dropped = Reading::of(dropped.value + 1, reason);
            }
        }
        reason_ = count >= 3 ? Status() : why_no_beats(*cbfv_, row.time_s);
        const double from_s = row.time_s - kBlockSeconds;
        const Status caveats =
            overruling_of_beats(*cbfv_, from_s, row.time_s) |
            (abp_ != nullptr ? overruling_of_beats(*abp_, from_s, row.time_s) : Status());
        for (std::size_t i = 0; i < sums.size(); ++i) {
            row.readings[columns_[i]] = reason_.empty() ? Reading::of(sums[i] / count, caveats)
                                                        : Reading::withheld(reason_);
        }
        row.readings[columns_[sums.size()]] = Reading::of(count, caveats);
        dropped.qualify(caveats);
        row.readings[columns_.back()] = dropped;
    }

    [[nodiscard]] Figure latest_pulse(double time_s) const {
        Figure figure{.name = "cabv_pulse", .time_s = time_s, .note = (lacking_ | reason_).text()};
        if (reason_.empty() && !latest_.points.empty()) {
            figure.curves["pulse"] = latest_.points;
            figure.readings["apex"].value = static_cast<double>(latest_.apex) / (kCabvPoints - 1);
        }
        return figure;
    }

    void send_summary(const char* name, double end_s) const {
        if (cbfv_ != nullptr) {
            Figure figure =
                lacking_.empty() ? tally_.summary(end_s) : Figure{.note = lacking_.text()};
            figure.name = name;
            context_->sink().on_figure(figure);
        }
    }

private:
    /// The median of the recent beats.
    [[nodiscard]] double usual_interval() const {
        std::vector<double> intervals;
        for (const Beat& beat : cbfv_->beats | std::views::reverse | std::views::take(31)) {
            intervals.push_back(beat.end_s - beat.onset_s);
        }
        return upper_median(intervals);
    }

    /// Returns why the beat is dropped. If it is not, its pulse becomes the latest.
    Status measure(Beat& beat, double usual_s) {
        const bool keep = context_->keep_artefacts();
        if (!beat.valid() && (!keep || is_missing(beat.features[mean_]))) {
            return beat.artefact;
        }
        if (abp_ != nullptr && !keep && abp_->artefacts.overlaps(beat.onset_s, beat.end_s)) {
            return Cause::ArtefactInAbp;
        }
        const double duration_s = beat.end_s - beat.onset_s;
        if (duration_s < 0.6 * usual_s || duration_s > 1.6 * usual_s) {
            return Cause::IrregularLength;
        }
        const auto [volume, cbfv] =
            volume_pulse(cbfv_->wave(), abp_ != nullptr ? &abp_->wave() : nullptr, beat);
        if (volume.empty()) {
            return Artefact::Missing;
        }
        std::optional<CabvPulse> pulse = compare_with_triangle(volume);
        const Status distortion = pulse ? distortion_of(*pulse) : Cause::NoRise;
        if (distortion.empty()) {
            latest_ = std::move(*pulse);
            tally_.accept(latest_, cbfv, duration_s, beat.features[mean_]);
            std::ranges::transform(latest_.parameters, &beat.features[first_feature_],
                                   [](double value) { return static_cast<float>(value); });
        }
        return distortion;
    }

    Context* context_;
    Signal* cbfv_;
    /// Null where the outflow is steady.
    const Signal* abp_ = nullptr;
    Status lacking_;
    std::size_t first_feature_;
    std::size_t mean_;
    /// In the order of cabv_trends().
    std::vector<std::size_t> columns_;
    CabvTally tally_;
    CabvPulse latest_;
    Status reason_;
};

class CabvStage final : public Stage {
public:
    explicit CabvStage(Context& context)
        : context_(context), sides_{CabvSide(context, 0), CabvSide(context, 1)} {}

    void on_block(TrendRow& row) override {
        for (CabvSide& side : sides_) {
            side.fill(row);
        }
        if (context_.live_figures()) {
            context_.sink().on_figure(sides_[0].latest_pulse(row.time_s));
        }
    }

    void finish(double end_s) override {
        context_.sink().on_figure(sides_[0].latest_pulse(end_s));
        for (std::size_t side = 0; side < sides_.size(); ++side) {
            sides_[side].send_summary(kCabvSummaries[side], end_s);
        }
    }

private:
    Context& context_;
    std::array<CabvSide, 2> sides_;
};

}  // namespace

StageSpec cabv_stage() {
    StageSpec spec{.trends = cabv_trends(),
                   .beat_features = cabv_quantities(),
                   .settings = {{kCabvOutflowSetting,
                                 "steady",
                                 0,
                                 0,
                                 "CaBV outflow",
                                 "",
                                 "Whether blood leaves the arteries steadily or in step with ABP.",
                                 {"steady", "pulsatile"}}},
                   .make = make_stage<CabvStage>,
                   .name = "CaBV"};
    for (const Quantity& trend : cabv_trends()) {
        spec.trends.push_back(numbered(trend, 1));
    }
    return spec;
}

}  // namespace monro::dsp
