#include "dsp/evd/stages.h"

#include "core/signal/text.h"
#include "dsp/evd/corrector.h"
#include "dsp/evd/drain_state_stage.h"
#include "dsp/evd/profile_setting.h"

namespace monro::dsp {
namespace {

constexpr const char* kMethodSetting = "evd.method";

/// The corrected trace trails the raw one by the same time with or without a profile, so that a
/// profile can be put to use at any moment.
class CorrectionStage final : public Stage {
public:
    explicit CorrectionStage(Context& context)
        : context_(context),
          icp_(context.find(Role::Icp)),
          method_(correction_method(context.text(kMethodSetting))),
          follow_events_(context.number(kEvdFollowEventsSetting) != 0) {
        if (icp_ != nullptr) {
            const std::string& marked = context.text(kEvdChannelSetting);
            const bool named = to_lower(icp_->info.name).find("evd") != std::string::npos;
            through_drain_ =
                marked == "yes" || (marked == "auto" && (icp_->info.through_evd || named));
            use_profile(context.text(kEvdProfileSetting));
            if (icp_->pulsatile()) {
                icp_->corrected.emplace(icp_->raw.rate_hz());
            }
        }
    }

    void on_event(const Event& event) override {
        if (icp_ != nullptr && event.kind == event_kind::kEvdProfile) {
            through_drain_ = through_drain_ || !event.text.empty();
            if (follow_events_) {
                use_profile(event.text);
            }
        }
    }

    void on_tick(double /*now_s*/) override {
        if (icp_ == nullptr || !icp_->corrected) {
            return;
        }
        Trace& corrected = *icp_->corrected;
        const std::int64_t from = corrected.end();
        const std::int64_t to = icp_->raw.end() - Corrector::reach(corrected.rate_hz());
        if (to <= from) {
            return;
        }
        if (corrector_) {
            corrected.append(corrector_->correct(icp_->raw, from));
            context_.sink().on_wave(DerivedWave::CorrectedIcp,
                                    {icp_->channel, corrected.time_of(from), corrected.rate_hz(),
                                     corrected.span(from, to)});
            return;
        }
        corrected.append(icp_->raw.span(from, to));
        if (through_drain_) {
            context_.uncorrected.add(corrected.time_of(from), corrected.end_s());
        }
    }

private:
    void use_profile(const std::string& json) {
        corrector_.reset();
        if (!json.empty()) {
            corrector_.emplace(parse_profile(json), method_, icp_->raw.rate_hz());
        }
        through_drain_ = through_drain_ || corrector_;
    }

    Context& context_;
    Signal* icp_;
    CorrectionMethod method_;
    bool follow_events_;
    std::optional<Corrector> corrector_;
    bool through_drain_ = false;
};

}  // namespace

std::vector<StageSpec> evd_stages() {
    const SettingSpec profile{
        .key = kEvdProfileSetting,
        .label = "Drain profile",
        .explanation = "The JSON of the profile that corrects ICP; --evd sets it."};
    const SettingSpec method{.key = kMethodSetting,
                             .default_value = "wiener",
                             .label = "Correction method",
                             .explanation =
                                 "band inverts the drain up to 15 Hz; wiener also turns down "
                                 "frequencies that are mostly noise.",
                             .choices = {"wiener", "band"}};
    const SettingSpec follow{
        kEvdFollowEventsSetting,
        "1",
        0,
        1,
        "Follow profile changes",
        "",
        "1 repeats the changes of profile that a session holds; 0 keeps one profile throughout."};
    const SettingSpec channel{
        .key = kEvdChannelSetting,
        .default_value = "auto",
        .label = "ICP through a drain",
        .explanation =
            "yes marks an uncorrected pulse as such; no, for a probe, stops the detection of an "
            "open drain; auto goes by the channel's mark and name.",
        .choices = {"auto", "yes", "no"}};
    return {{.settings = {profile, method, follow, channel}, .make = make_stage<CorrectionStage>},
            drain_state_stage()};
}

}  // namespace monro::dsp
