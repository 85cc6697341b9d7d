#include "dsp/evd/stages.h"

#include "dsp/evd/corrector.h"
#include "dsp/evd/profile_setting.h"

#include <algorithm>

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
          method_(correction_method(context.text(kMethodSetting))) {
        if (icp_ != nullptr) {
            use_profile(context.text(kEvdProfileSetting));
            if (icp_->pulsatile()) {
                icp_->corrected.emplace(icp_->raw.rate_hz());
            }
        }
    }

    void on_event(const Event& event) override {
        if (icp_ != nullptr && event.kind == event_kind::kEvdProfile) {
            use_profile(event.text);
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
        through_drain_ = through_drain_ || corrector_ || icp_->info.through_evd;
    }

    Context& context_;
    Signal* icp_;
    CorrectionMethod method_;
    std::optional<Corrector> corrector_;
    bool through_drain_ = false;
};

/// Follows what staff say of the drain's stopcock.
class DrainStateStage final : public Stage {
public:
    explicit DrainStateStage(Context& context)
        : context_(context), column_(context.trend("drain_open")) {}

    void on_event(const Event& event) override {
        if (event.kind == event_kind::kDrainOpen || event.kind == event_kind::kDrainClosed) {
            open_ = event.kind == event_kind::kDrainOpen;
        }
    }

    void on_tick(double now_s) override {
        if (open_) {
            context_.drain_open.add(now_s - kTickSeconds, now_s);
        }
    }

    void on_block(TrendRow& row) override {
        double open_s = 0;
        for (const Marks::Span& span :
             context_.drain_open.within(row.time_s - kBlockSeconds, row.time_s)) {
            open_s += span.to_s - span.from_s;
        }
        row.readings[column_].value = std::min(1.0, open_s / kBlockSeconds);
    }

private:
    Context& context_;
    std::size_t column_;
    bool open_ = false;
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
    const Quantity open{"drain_open", "Drain open", "",
                        "Share of the block in which staff had marked the drain as open."};
    return {{.settings = {profile, method}, .make = make_stage<CorrectionStage>},
            {.trends = {open}, .make = make_stage<DrainStateStage>}};
}

}  // namespace monro::dsp
