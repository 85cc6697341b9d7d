#include "dsp/overlay/stages.h"

#include "core/model/csf/csf_system.h"
#include "dsp/indices/block.h"
#include "dsp/overlay/mean_estimator.h"
#include "dsp/overlay/model_wave.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

namespace monro::dsp {
namespace {

constexpr int kStaleBlocks = 18;
// Disagreement: this many blocks in a row outside the band, and off by an amount that matters.
constexpr int kDisagreeingBlocks = 3;
// The wave is checked against this much of the newest ICP, whose mean breathing moves too.
constexpr double kWatchedSeconds = 2;
constexpr double kBreathingMmHg = 2;
// The wave's level glides to each new baseline, with this time constant.
constexpr double kGlideSeconds = 1.5;

void add_parameter(Figure& figure, const std::string& name, const CauseFit::Parameter& parameter) {
    figure.readings[name] = Reading::of(parameter.estimate.value,
                                        parameter.measured ? Cause::Measured : Cause::Assumed);
    figure.readings[name + "_low"].value = parameter.estimate.low;
    figure.readings[name + "_high"].value = parameter.estimate.high;
}

/// The block has no mean because the transducer was not measuring the patient.
bool is_off_patient(const Reading& icp) {
    const Artefact artefact = icp.status.artefact();
    return !icp.has_value() &&
           (artefact == Artefact::Zeroing || artefact == Artefact::Disconnection ||
            icp.status.has(Cause::Isolated));
}

class OverlayStage final : public Stage {
public:
    explicit OverlayStage(Context& context)
        : context_(&context),
          icp_(context.find(Role::Icp)),
          means_{context.trend("icp"), context.trend("abp"), context.trend("cbfv")},
          columns_{context.trend("icp_model"), context.trend("icp_model_low"),
                   context.trend("icp_model_high"), context.trend("model_disagrees")} {
        follow_watchers();
    }

    void on_event(const Event& event) override { causes_.on_event(event); }

    void on_tick(double now_s) override {
        if (icp_ == nullptr) {
            return;
        }
        follow_watchers();
        causes_.tick();
        if (causes_.block_complete()) {
            end_block(now_s);
        }
        if (wave_) {
            level_ = std::isnan(level_)
                         ? estimator_.baseline()
                         : std::lerp(level_, estimator_.baseline(), kTickSeconds / kGlideSeconds);
            const double mean = level_ + effect_now();
            if (!is_beside_patient(now_s, mean)) {
                blank_until_s_ = now_s + kWatchedSeconds;
            }
            const bool blank = now_s < blank_until_s_;
            wave_->send(now_s, blank ? kNoValue : mean, pulse_stiffness(mean));
            if (std::exchange(blank_, blank) != blank) {
                send_figure(now_s);
            }
        }
    }

    void on_block(TrendRow& row) override {
        if (icp_ != nullptr) {
            close_block(row);
        }
        if (!reason_.empty()) {
            blocks_outside_ = 0;
            for (const std::size_t column : columns_) {
                row.readings[column] = Reading::withheld(reason_);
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
    /// The wave is costly, and is made only while someone watches.
    void follow_watchers() {
        if (!context_->live_figures()) {
            wave_.reset();
            stiffnesses_.clear();
        } else if (!wave_ && icp_ != nullptr) {
            wave_.emplace(*context_, *icp_);
        }
    }

    [[nodiscard]] Status trouble(double end_s) const {
        return icp_->pulse_trouble(end_s - kBlockSeconds, end_s);
    }

    /// Whether a wave about this mean would be drawn beside a pulsing ICP of about that level. The
    /// blocks would tell only 10 to 18 s later.
    [[nodiscard]] bool is_beside_patient(double now_s, double mean) {
        if (!reason_.empty() || estimator_.lost() || icp_->pulse.lost()) {
            return false;
        }
        const Reading measured =
            clean_.mean(*icp_, now_s - kWatchedSeconds, now_s, CleanSamples::Weights::Triangular);
        const double reach = newest_.tolerance() + kBreathingMmHg;
        const double glides_to = mean - level_ + estimator_.baseline();
        return std::abs(measured.value - mean) <= reach &&
               std::abs(measured.value - glides_to) <= reach;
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
        estimator_.end_block(causes_, trouble(learnt_s).empty());
        if (stiffnesses_.size() == MeanEstimator::kHorizonBlocks) {
            if (std::isfinite(stiffnesses_.front()) && trouble(learnt_s).empty() &&
                !icp_->artefacts.overlaps(learnt_s - kBlockSeconds, learnt_s)) {
                wave_->learn(learnt_s - kBlockSeconds, learnt_s, stiffnesses_.front());
            }
            stiffnesses_.pop_front();
        }

        if (!trouble(now_s).empty()) {
            reason_ = trouble(now_s);
        } else if (estimator_.missed_blocks() > kStaleBlocks) {
            reason_ = Cause::NoRecentCleanIcp;
        } else {
            reason_ = std::isnan(estimator_.baseline()) ? Cause::Collecting : Status();
        }
    }

    void close_block(TrendRow& row) {
        const Reading& measured = row.readings[means_[0]];
        const bool open = !trouble(row.time_s).empty();
        if (open) {
            reason_ = trouble(row.time_s);
        } else if (is_off_patient(measured)) {
            reason_ = measured.status;
        }
        const double icp = open ? kNoValue : measured.value;
        caveats_.add(row.time_s, std::isnan(icp) ? Status() : measured.status);
        newest_ = estimator_.close_block(
            {icp, row.readings[means_[1]].value, row.readings[means_[2]].value});
        if (wave_) {
            stiffnesses_.push_back(pulse_stiffness(icp));
        }
        if (!reason_.empty()) {
            return;
        }
        const Status caveats = caveats_.caveats();
        const auto [forecast, half_band, lost, as_before] = newest_;
        const std::array levels{forecast, forecast - half_band, forecast + half_band};
        for (std::size_t i = 0; i < levels.size(); ++i) {
            row.readings[columns_[i]] =
                lost ? Reading::withheld(Cause::ModelLost) : Reading::of(levels[i], caveats);
        }
        if (std::isnan(icp)) {
            row.readings[columns_[3]] = Reading::withheld(Cause::NoCleanIcp);
            return;
        }
        // An ICP that is back where it was does not disagree with the echo of its own surge.
        const bool outside =
            std::fmin(std::abs(icp - forecast), std::abs(icp - as_before)) > newest_.tolerance();
        blocks_outside_ = outside ? blocks_outside_ + 1 : 0;
        row.readings[columns_[3]] =
            Reading::of(blocks_outside_ >= kDisagreeingBlocks ? 1 : 0, caveats);
    }

    void add_parameters(Figure& figure) const {
        const CauseFit& fit = estimator_.fit();
        const double resting = estimator_.trusted_baseline() + fit.posture_effect(causes_);
        const double half = estimator_.baseline_half_band();
        if (!estimator_.lost()) {
            add_parameter(figure, "baseline", {{resting, resting - half, resting + half}, true});
        }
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
                                          ? Reading::of(0, Cause::Assumed)
                                          : Reading::of(causes_.head_deg(), Cause::Entered);

        const MeanEstimator::Record& record = estimator_.record();
        figure.readings["checked_blocks"].value = record.count + record.lost;
        figure.readings["given_share"].value = record.count / (record.count + record.lost);
        figure.readings["inside_share"].value = record.inside / record.count;
        figure.readings["error"].value = record.error / record.count;
        figure.readings["error_of_no_change"].value = record.error_of_no_change / record.count;
    }

    void send_figure(double time_s) const {
        Figure figure{"overlay", time_s, reason_.text(), {}, {}};
        if (reason_.empty()) {
            add_parameters(figure);
            if (estimator_.lost()) {
                figure.note = Status(Cause::ModelLost).text();
            } else if (wave_ && blank_) {
                figure.note = "ICP has just left the model, or lost its pulse";
                figure.readings["apart"].value = 1;
            } else if (wave_) {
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
    MeanEstimator::Forecast newest_;
    CleanSamples clean_{context_->keep_artefacts()};
    double blank_until_s_ = 0;
    bool blank_ = false;
    int blocks_outside_ = 0;
    /// Why there is no prediction; empty while there is one.
    Status reason_ = icp_ != nullptr ? Cause::Collecting : Status(Cause::Absent, Role::Icp);
    CaveatWindow caveats_{kStaleBlocks * kBlockSeconds};
};

}  // namespace

std::vector<StageSpec> overlay_stages() {
    StageSpec overlay;
    overlay.trends = {
        {"icp_model", "Model ICP", "mmHg",
         "The CSF model's forecast, from ICP at least 60 s old; withheld while it has lost the "
         "patient",
         1},
        {"icp_model_low", "Model ICP, low", "mmHg",
         "The lower edge of the forecast's band, which adapts to hold 95% of blocks", 1},
        {"icp_model_high", "Model ICP, high", "mmHg",
         "The upper edge of the forecast's band, which adapts to hold 95% of blocks", 1},
        {"model_disagrees", "Model disagrees", "",
         "1 when ICP has been outside the band, and over 2 mmHg off, for 30 s", 0},
    };
    overlay.name = "Patient model";
    overlay.make = make_stage<OverlayStage>;
    return {overlay};
}

}  // namespace monro::dsp
