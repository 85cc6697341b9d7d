#include "dsp/indices/fundamental.h"
#include "dsp/indices/stage_specs.h"
#include "dsp/quality/overruler.h"

#include <numbers>

namespace monro::dsp {
namespace {

class DopplerSide {
public:
    DopplerSide(Context& context, std::size_t nth, const std::string& suffix)
        : context_(context),
          signal_(context.find(Role::Cbfv, nth)),
          unusable_(why_not_pulsatile(signal_, Role::Cbfv)),
          fundamental_(context, Role::Cbfv, nth),
          abp_(context.trend("abp")),
          amp_(context.trend("amp")),
          mean_(context.trend("cbfv" + suffix)),
          systolic_(context.trend("cbfv_sys" + suffix)),
          diastolic_(context.trend("cbfv_dia" + suffix)),
          pi_(context.trend("pi" + suffix)),
          cvr_(context.trend("cvr" + suffix)),
          ca_(context.trend("ca" + suffix)),
          ci_(context.trend("ci" + suffix)),
          tau_(context.trend("tau" + suffix)),
          crcp_(context.trend("crcp" + suffix)) {}

    void fill(TrendRow& row, const Rhythm& rhythm, const Reading& abp_a1) {
        std::vector<Reading>& out = row.readings;
        const Reading& abp = out[abp_];
        Reading mean = out[mean_];
        if (mean.value <= 0) {
            mean = Reading::withheld(Cause::NoForwardFlow);
        }
        out[cvr_] = Reading::derived(abp.value / mean.value, {&mean, &abp});
        if (!unusable_.empty() || !mean.has_value()) {
            for (const std::size_t trend : {systolic_, diastolic_, pi_, ca_, ci_, tau_, crcp_}) {
                out[trend] = mean.has_value() ? Reading::withheld(unusable_) : mean;
            }
            return;
        }
        const Reading a1 = fundamental_.measure(row.time_s, rhythm);
        const BeatLevels levels =
            beat_levels(context_, *signal_, row.time_s - kBlockSeconds, row.time_s);
        const Reading beats =
            levels.beats >= 4
                ? Reading::of(1,
                              overruling_of_beats(*signal_, row.time_s - kBlockSeconds, row.time_s))
                : Reading::withheld(Cause::TooFewBeats);
        out[systolic_] = Reading::derived(levels.systolic, {&a1, &beats});
        out[diastolic_] = Reading::derived(levels.diastolic, {&a1, &beats});
        out[pi_] = Reading::derived((levels.systolic - levels.diastolic) / mean.value,
                                    {&a1, &beats, &mean});

        // CaBV is the integral of CBFV, so its fundamental is CBFV's over the angular frequency.
        const double volume_a1 = a1.value / (2 * std::numbers::pi * fundamental_.frequency_hz());
        out[ca_] = Reading::derived(volume_a1 / abp_a1.value, {&a1, &abp_a1});
        out[ci_] = Reading::derived(volume_a1 / out[amp_].value, {&a1, &out[amp_]});
        out[tau_] = Reading::derived(out[ca_].value * out[cvr_].value, {&out[ca_], &out[cvr_]});
        out[crcp_] = Reading::derived(abp.value - mean.value * abp_a1.value / a1.value,
                                      {&a1, &abp_a1, &abp, &mean});
    }

private:
    const Context& context_;
    const Signal* signal_;
    Status unusable_;
    Fundamental fundamental_;
    std::size_t abp_, amp_, mean_, systolic_, diastolic_, pi_, cvr_, ca_, ci_, tau_, crcp_;
};

class DopplerStage final : public Stage {
public:
    explicit DopplerStage(Context& context)
        : context_(context),
          present_(context.find(Role::Cbfv) != nullptr),
          hr_(context.trend("hr")),
          abp_(context, Role::Abp),
          first_(context, 0, ""),
          second_(context, 1, "_2") {}

    void on_block(TrendRow& row) override {
        const Rhythm rhythm = present_ ? Rhythm(context_, row.time_s, row.readings[hr_]) : Rhythm();
        const Reading abp_a1 = present_ ? abp_.measure(row.time_s, rhythm) : Reading{};
        first_.fill(row, rhythm, abp_a1);
        second_.fill(row, rhythm, abp_a1);
    }

private:
    Context& context_;
    bool present_;
    std::size_t hr_;
    Fundamental abp_;
    DopplerSide first_;
    DopplerSide second_;
};

}  // namespace

StageSpec doppler_stage() {
    const std::vector<Quantity> one_side{
        {"cbfv_sys", "Systolic CBFV", "cm/s", "Mean of the beats' highest flow velocities.", 0},
        {"cbfv_dia", "Diastolic CBFV", "cm/s", "Mean of the beats' lowest flow velocities.", 0},
        {"pi", "PI", "", "Pulsatility index: systolic less diastolic CBFV, over its mean.", 2},
        {"cvr", "CVR", "mmHg s/cm", "Cerebrovascular resistance: mean ABP over mean CBFV.", 2},
        {"ca", "Ca", "cm/mmHg", "Arterial compliance: the CaBV pulse over the ABP pulse.", 3},
        {"ci", "Ci", "cm/mmHg", "Intracranial compliance: the CaBV pulse over the ICP pulse.", 2},
        {"tau", "Time constant", "s", "Time constant of the arterial bed: Ca times CVR.", 2},
        {"crcp", "CrCP", "mmHg", "Critical closing pressure: the ABP at which flow would stop.",
         0}};
    StageSpec spec{.trends = one_side, .make = make_stage<DopplerStage>, .name = "Doppler indices"};
    for (const Quantity& trend : one_side) {
        spec.trends.push_back(numbered(trend, 1));
    }
    return spec;
}

}  // namespace monro::dsp
