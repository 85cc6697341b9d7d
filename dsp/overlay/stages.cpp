#include "dsp/overlay/stages.h"

#include "core/model/csf/csf_system.h"
#include "dsp/overlay/mean_estimator.h"
#include "dsp/overlay/model_wave.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace monro::dsp {
namespace {

constexpr int kStaleBlocks = 18;
// Disagreement: this many blocks in a row outside the band, and off by an amount that matters.
constexpr int kDisagreeingBlocks = 3;
constexpr double kDisagreementMmHg = 2;
// The wave's level glides to each new baseline, with this time constant.
constexpr double kGlideSeconds = 1.5;

void add_parameter(Figure& figure, const std::string& name, const CauseFit::Parameter& parameter) {
    figure.readings[name] = {parameter.estimate.value, parameter.measured ? "measured" : "assumed"};
    figure.readings[name + "_low"].value = parameter.estimate.low;
    figure.readings[name + "_high"].value = parameter.estimate.high;
}

class OverlayStage final : public Stage {
public:
    explicit OverlayStage(Context& context)
        : context_(&context),
          icp_(context.find(Role::Icp)),
          means_{context.trend("icp"), context.trend("abp"), context.trend("cbfv")},
          columns_{context.trend("icp_model"), context.trend("icp_model_low"),
                   context.trend("icp_model_high"), context.trend("model_disagrees")} {
        if (icp_ != nullptr && context.live_figures()) {
            wave_.emplace(context, *icp_);
        }
    }

    void on_event(const Event& event) override { causes_.on_event(event); }

    void on_tick(double now_s) override {
        if (icp_ == nullptr) {
            return;
        }
        causes_.tick();
        if (causes_.block_complete()) {
            end_block(now_s);
        }
        if (wave_) {
            level_ = std::isnan(level_)
                         ? estimator_.baseline()
                         : std::lerp(level_, estimator_.baseline(), kTickSeconds / kGlideSeconds);
            const double mean = level_ + effect_now();
            wave_->send(now_s, reason_.empty() ? mean : kNoValue, pulse_stiffness(mean));
        }
    }

    void on_block(TrendRow& row) override {
        if (icp_ != nullptr) {
            close_block(row);
        }
        if (!reason_.empty()) {
            blocks_outside_ = 0;
            for (const std::size_t column : columns_) {
                row.readings[column].note = reason_;
            }
        }
        if (context_->live_figures()) {
            send_figure(row.time_s);
        }
    }

    void finish(double end_s) override {
        if (!context_->live_figures()) {
            send_figure(end_s);
        }
    }

private:
    [[nodiscard]] bool drain_was_open(double end_s) const {
        return context_->drain_open.overlaps(end_s - kBlockSeconds, end_s);
    }

    [[nodiscard]] double effect_now() const {
        return estimator_.fit().posture_effect(causes_) + estimator_.fit().volume_effect(causes_);
    }

    /// |transmural pressure| + p0, with the venous pressure moving as this patient's ICP does.
    [[nodiscard]] double pulse_stiffness(double icp) const {
        const double venous =
            causes_.first_venous_pressure() + estimator_.fit().posture_effect(causes_);
        return std::abs(icp - venous) + model::CsfSystem().p0;
    }

    void end_block(double now_s) {
        const double learnt_s = now_s - MeanEstimator::kHorizonBlocks * kBlockSeconds;
        estimator_.end_block(causes_, !drain_was_open(learnt_s));
        if (stiffnesses_.size() == MeanEstimator::kHorizonBlocks) {
            if (std::isfinite(stiffnesses_.front()) && !drain_was_open(learnt_s) &&
                !icp_->artefacts.overlaps(learnt_s - kBlockSeconds, learnt_s)) {
                wave_->learn(learnt_s - kBlockSeconds, learnt_s, stiffnesses_.front());
            }
            stiffnesses_.pop_front();
        }

        if (drain_was_open(now_s)) {
            reason_ = "drain open";
        } else if (estimator_.missed_blocks() > kStaleBlocks) {
            reason_ = "no recent clean ICP";
        } else {
            reason_ = std::isnan(estimator_.baseline()) ? "collecting" : "";
        }
    }

    void close_block(TrendRow& row) {
        const bool open = drain_was_open(row.time_s);
        reason_ = open ? "drain open" : reason_;
        const double icp = open ? kNoValue : row.readings[means_[0]].value;
        const auto [forecast, half_band] = estimator_.close_block(
            {icp, row.readings[means_[1]].value, row.readings[means_[2]].value});
        if (wave_) {
            stiffnesses_.push_back(pulse_stiffness(icp));
        }
        if (!reason_.empty()) {
            return;
        }
        row.readings[columns_[0]].value = forecast;
        row.readings[columns_[1]].value = forecast - half_band;
        row.readings[columns_[2]].value = forecast + half_band;
        if (std::isnan(icp)) {
            row.readings[columns_[3]].note = "no clean ICP";
            return;
        }
        const bool outside = std::abs(icp - forecast) > std::max(half_band, kDisagreementMmHg);
        blocks_outside_ = outside ? blocks_outside_ + 1 : 0;
        row.readings[columns_[3]].value = blocks_outside_ >= kDisagreeingBlocks ? 1 : 0;
    }

    void add_parameters(Figure& figure) const {
        const CauseFit& fit = estimator_.fit();
        const double resting = estimator_.baseline() + fit.posture_effect(causes_);
        const double half = estimator_.baseline_half_band();
        add_parameter(figure, "baseline", {{resting, resting - half, resting + half}, true});
        add_parameter(figure, "posture_gain", fit.posture_gain());
        add_parameter(figure, "volume_gain", fit.volume_gain());
        add_parameter(figure, "stiffness", fit.stiffness());
        add_parameter(figure, "rout", fit.rout());
        add_parameter(figure, "elastance", fit.elastance());
        const auto [headroom, measured] = fit.headroom();
        add_parameter(figure, "p0",
                      {{resting - headroom.value, resting - headroom.high, resting - headroom.low},
                       measured});
        figure.readings["head_deg"] = std::isnan(causes_.head_deg())
                                          ? Reading{0, "assumed"}
                                          : Reading{causes_.head_deg(), "entered"};

        const MeanEstimator::Record& record = estimator_.record();
        figure.readings["checked_blocks"].value = record.count;
        figure.readings["inside_share"].value = record.inside / record.count;
        figure.readings["error"].value = record.error / record.count;
        figure.readings["error_of_no_change"].value = record.error_of_no_change / record.count;
    }

    void send_figure(double time_s) const {
        Figure figure{"overlay", time_s, std::string(reason_), {}, {}};
        if (reason_.empty()) {
            add_parameters(figure);
            if (wave_) {
                wave_->draw(figure, pulse_stiffness(level_ + effect_now()));
            } else {
                figure.note = "the pulse is drawn while monitoring";
            }
        }
        context_->sink().on_figure(figure);
    }

    Context* context_;
    const Signal* icp_;
    /// The trends that it reads, and those that it fills.
    std::array<std::size_t, 3> means_;
    std::array<std::size_t, 4> columns_;
    KnownCauses causes_;
    MeanEstimator estimator_;
    std::optional<ModelWave> wave_;
    /// For the wave, of the blocks that it may not learn from yet, oldest first.
    std::deque<double> stiffnesses_;
    double level_ = kNoValue;
    int blocks_outside_ = 0;
    /// Why there is no prediction; empty while there is one.
    std::string_view reason_ = icp_ != nullptr ? "collecting" : "no ICP";
};

}  // namespace

std::vector<StageSpec> overlay_stages() {
    StageSpec overlay;
    overlay.trends = {
        {"icp_model", "Model ICP", "mmHg", "The CSF model's forecast, from ICP at least 60 s old",
         1},
        {"icp_model_low", "Model ICP, low", "mmHg",
         "The lower edge of the forecast's band, which adapts to hold 95% of blocks", 1},
        {"icp_model_high", "Model ICP, high", "mmHg",
         "The upper edge of the forecast's band, which adapts to hold 95% of blocks", 1},
        {"model_disagrees", "Model disagrees", "",
         "1 when ICP has been outside the band, and over 2 mmHg off, for 30 s", 0},
    };
    overlay.make = make_stage<OverlayStage>;
    return {overlay};
}

}  // namespace monro::dsp
