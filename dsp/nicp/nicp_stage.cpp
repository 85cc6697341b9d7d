#include "dsp/nicp/nicp_stage.h"

#include "core/signal/error.h"
#include "dsp/filter/filter.h"
#include "dsp/indices/block.h"
#include "dsp/nicp/nicp_model.h"
#include "dsp/pulse/stage_specs.h"
#include "dsp/quality/overruler.h"

namespace monro::dsp {
namespace {

constexpr double kFeatureWindowSeconds = 15;
// The band-pass rings. It runs this far beyond a block, and beats near a gap are left out.
constexpr double kFilterMarginSeconds = 7;
constexpr double kRingingSeconds = 2;

std::optional<NicpModel> chosen_model(const Context& context) {
    const std::string& json = context.text(kNicpModelSetting);
    try {
        return json.empty() ? std::nullopt : std::optional(NicpModel::from_json(json));
    } catch (const Error& error) {
        throw Error(std::string("setting ") + kNicpModelSetting + ": " + error.what());
    }
}

class NicpStage final : public Stage {
public:
    explicit NicpStage(Context& context)
        : context_(context),
          ppg_(context.find(Role::Ppg)),
          icp_(context.find(Role::Icp)),
          lacking_(why_no_pulses(ppg_, Role::Ppg)),
          estimate_(context.trend(kIcpEstimateTrend)),
          reference_(context.trend(kIcpReferenceTrend)),
          first_trend_(context.trend(kPpgFeatureNames[0])),
          first_feature_(context.beat_feature(kPpgFeatureNames[0])),
          inverted_(context.beat_feature("inverted")),
          model_(chosen_model(context)),
          clean_(context.keep_artefacts()) {
        if (lacking_.empty()) {
            band_ = butterworth_band_pass(5, 0.5, 7, ppg_->raw.rate_hz());
        }
    }

    void on_block(TrendRow& row) override {
        std::optional<PpgFeatures> mean;
        if (lacking_.empty()) {
            measure_beats(row.time_s);
            mean = window_mean(row.time_s);
        }
        const Status reason =
            mean || !lacking_.empty() ? lacking_ : why_no_beats(*ppg_, row.time_s);
        const Status caveats =
            mean ? overruling_of_beats(*ppg_,
                                       row.time_s - kFeatureWindowSeconds - kFilterMarginSeconds,
                                       row.time_s + kFilterMarginSeconds)
                 : Status();
        for (std::size_t i = 0; i < kPpgFeatureNames.size(); ++i) {
            row.readings[first_trend_ + i] =
                Reading::of(mean ? (*mean)[i] : kNoValue, reason | caveats);
        }
        row.readings[reference_] = mean ? reference(row.time_s) : Reading::withheld(reason);
        row.readings[estimate_] = model_ && mean
                                      ? model_->estimate(*mean)
                                      : Reading::withheld(model_ ? reason : Cause::NoModel);
        row.readings[estimate_].qualify(caveats);
    }

private:
    /// Filters each clean stretch around the block by itself.
    void measure_beats(double end_s) {
        const Trace& trace = ppg_->raw;
        const double from_s = end_s - kBlockSeconds - kFilterMarginSeconds;
        const std::span<const float> all =
            clean_.read(*ppg_, BlockUse::Shape, from_s, end_s + kFilterMarginSeconds);
        for (auto first = std::ranges::find_if_not(all, is_missing); first != all.end();) {
            const auto last = std::find_if(first, all.end(), is_missing);
            wave_.assign(first, last);
            filter_zero_phase(band_, wave_);
            origin_ = trace.index_at(from_s) + (first - all.begin());
            for (Beat& beat : beats_of_block(*ppg_, end_s)) {
                if (beat.onset_s > trace.time_of(origin_) + kRingingSeconds &&
                    beat.end_s < trace.time_of(origin_ + std::ssize(wave_)) - kRingingSeconds &&
                    beat.artefact != Artefact::Missing) {
                    measure(beat);
                }
            }
            first = std::find_if_not(last, all.end(), is_missing);
        }
    }

    void measure(Beat& beat) {
        const double sign = beat.features[inverted_] > 0 ? -1 : 1;
        const double reach_s = std::min(0.12, (beat.end_s - beat.onset_s) / 4);
        const auto valley_near = [&](double time_s) {
            return std::ranges::min_element(
                wave_.begin() + (ppg_->raw.index_at(time_s - reach_s) - origin_),
                wave_.begin() + (ppg_->raw.index_at(time_s + reach_s) - origin_), {},
                [&](double value) { return sign * value; });
        };
        pulse_.assign(valley_near(beat.onset_s), valley_near(beat.end_s) + 1);
        for (double& value : pulse_) {
            value *= sign;
        }
        if (const auto features = ppg_features(pulse_, ppg_->raw.rate_hz())) {
            std::ranges::transform(*features, &beat.features[first_feature_],
                                   [](double value) { return static_cast<float>(value); });
        }
    }

    /// Nothing unless measured beats fill half of the window.
    [[nodiscard]] std::optional<PpgFeatures> window_mean(double end_s) const {
        PpgFeatures mean{};
        double beats = 0;
        double filled_s = 0;
        for (const Beat& beat : ppg_->beats) {
            if (beat.onset_s >= end_s - kFeatureWindowSeconds && beat.onset_s < end_s &&
                !is_missing(beat.features[first_feature_])) {
                ++beats;
                filled_s += beat.end_s - beat.onset_s;
                for (std::size_t i = 0; i < mean.size(); ++i) {
                    mean[i] += (beat.features[first_feature_ + i] - mean[i]) / beats;
                }
            }
        }
        return 2 * filled_s >= kFeatureWindowSeconds ? std::optional(mean) : std::nullopt;
    }

    Reading reference(double end_s) {
        const double from_s = end_s - kFeatureWindowSeconds;
        const Status reason =
            icp_ == nullptr ? Status(Cause::Absent, Role::Icp) : icp_->pulse_trouble(from_s, end_s);
        return reason.empty() ? clean_.mean(*icp_, from_s, end_s) : Reading::withheld(reason);
    }

    Context& context_;
    Signal* ppg_;
    const Signal* icp_;
    Status lacking_;
    std::size_t estimate_, reference_, first_trend_, first_feature_, inverted_;
    std::optional<NicpModel> model_;
    Sections band_;
    CleanSamples clean_;
    /// The filtered PPG, from sample origin_ of its trace.
    std::vector<double> wave_;
    std::int64_t origin_ = 0;
    std::vector<double> pulse_;
};

}  // namespace

StageSpec nicp_stage() {
    const auto& names = kPpgFeatureNames;
    const std::vector<Quantity> features{
        {names[0], "PPG amplitude", "", "From valley to peak, in the PPG's unit.", 3},
        {names[1], "PPG width", "s", "The PPG pulse's width at half height.", 3},
        {names[2], "PPG rise", "s", "The time from the PPG's valley to its peak.", 3},
        {names[3], "PPG decay", "s", "The time from the PPG's peak to its next valley.", 3},
        {names[4], "PPG upslope", "/s", "The PPG's gradient halfway up its rise.", 2}};
    StageSpec spec{
        .trends = features,
        .beat_features = features,
        .settings = {{kNicpModelSetting, "", 0, 0, "PPG model", "",
                      "The JSON of a model that estimates ICP from PPG; empty for none."}},
        .make = make_stage<NicpStage>,
        .name = "ICP from PPG"};
    spec.trends.push_back({kIcpEstimateTrend, "ICP estimate", "mmHg",
                           "ICP estimated from PPG; its accuracy is shown in simulation only.", 0});
    spec.trends.push_back({kIcpReferenceTrend, "ICP reference", "mmHg",
                           "Measured ICP over the 15 s that the PPG features cover.", 1});
    return spec;
}

}  // namespace monro::dsp
