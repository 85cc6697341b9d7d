#include "dsp/evd/assess/distortion.h"
#include "dsp/indices/fundamental.h"
#include "dsp/indices/stage_specs.h"

namespace monro::dsp {
namespace {

class AmplitudeStage final : public Stage {
public:
    AmplitudeStage(Context& context, std::size_t nth)
        : context_(context),
          distortion_(context, nth),
          icp_(context.find(Role::Icp, nth)),
          fundamental_(context, Role::Icp, nth),
          hr_(context.trend("hr")),
          mean_(context.trend(numbered("icp", nth))),
          amp_(context.trend(numbered("amp", nth))),
          mwa_(context.trend(numbered("mwa", nth))),
          hhc_(context.trend(numbered("hhc", nth))),
          mwa_window_s_(context.number("mwa.window_s")),
          mwa_beats_(context.number("mwa.min_beats")) {}

    void on_block(TrendRow& row) override {
        Reading& amp = row.readings[amp_];
        Reading& mwa = row.readings[mwa_];
        Reading& hhc = row.readings[hhc_];
        const Status trouble = icp_ != nullptr
                                   ? icp_->pulse_trouble(row.time_s - kBlockSeconds, row.time_s)
                                   : Status();
        amp = trouble.empty() ? fundamental_.measure(
                                    row.time_s, Rhythm(context_, row.time_s, row.readings[hr_]))
                              : Reading::withheld(trouble);
        if (!amp.has_value()) {
            mwa = hhc = amp;
            return;
        }
        hhc = fundamental_.harmonic_centroid();
        const BeatLevels levels =
            beat_levels(context_, *icp_, row.time_s - mwa_window_s_, row.time_s);
        mwa = levels.beats >= mwa_beats_ ? Reading{levels.systolic - levels.diastolic}
                                         : Reading::withheld(Cause::TooFewBeats);
        if (distortion_.uncorrected(row.time_s)) {
            amp.qualify(Cause::Uncorrected);
        }
        amp.qualify(distortion_.in(row));
        if (row.readings[mean_].status.has(Cause::LowConfidence)) {
            amp.qualify(Cause::LowConfidence);
        }
        mwa.qualify(amp.status);
        hhc.qualify(amp.status);
    }

private:
    Context& context_;
    Distortion distortion_;
    const Signal* icp_;
    Fundamental fundamental_;
    std::size_t hr_;
    std::size_t mean_;
    std::size_t amp_;
    std::size_t mwa_;
    std::size_t hhc_;
    double mwa_window_s_;
    double mwa_beats_;
};

}  // namespace

StageSpec amplitude_stage() {
    const std::vector<Quantity> trends{
        {"amp", "AMP", "mmHg", "Zero-to-peak amplitude of ICP at the heart rate.", 1},
        {"mwa", "MWA", "mmHg", "Mean trough-to-peak amplitude of the ICP pulses.", 1},
        {"hhc", "HHC", "", "Amplitude-weighted mean of ICP's harmonics 2 to 10.", 2}};
    return {.trends = trends,
            .settings = {{"mwa.window_s", "6", 3, 60, "MWA window", "s",
                          "The span, up to the block's end, whose pulses are averaged."},
                         {"mwa.min_beats", "4", 1, 100, "MWA least beats", "",
                          "Fewer usable pulses than this give no value."}},
            .make = make_for_each<AmplitudeStage>("amp"),
            .name = "Pulse amplitude",
            .trends_for = [trends](const RecordingInfo& info) {
                return numbered_trends(info, Role::Icp, trends, 1, kMinPulsatileRateHz);
            }};
}

}  // namespace monro::dsp
