#include "dsp/overlay/stages.h"

#include "dsp/overlay/mean_estimator.h"
#include "dsp/overlay/model_wave.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace monro::dsp {
namespace {

// The overlay at time t uses no ICP later than t minus this many blocks.
constexpr std::size_t kHorizonBlocks = 6;
constexpr int kOverlayTicksPerBlock = 50;
static_assert(kOverlayTicksPerBlock * kTickSeconds == kBlockSeconds);
constexpr int kStaleBlocks = 18;
// Disagreement: this many blocks in a row outside the band, and off by an amount that matters.
constexpr int kDisagreeingBlocks = 3;
constexpr double kDisagreementMmHg = 2;

// NaN unless at least half of the samples are there.
double mean_of_present(std::span<const float> samples) {
    std::array<float, 8> lanes{};
    const std::size_t whole = samples.size() - samples.size() % lanes.size();
    for (std::size_t i = 0; i < whole; i += lanes.size()) {
        for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
            lanes[lane] += samples[i + lane];
        }
    }
    double sum = 0;
    for (const float lane : lanes) {
        sum += lane;
    }
    // The fast sum above holds only where no sample is missing.
    std::size_t count = std::isfinite(sum) ? whole : 0;
    sum = count > 0 ? sum : 0;
    for (const float sample : samples.subspan(count)) {
        if (std::isfinite(sample)) {
            sum += sample;
            ++count;
        }
    }
    return count > 0 && 2 * count >= samples.size() ? sum / static_cast<double>(count) : kNoValue;
}

class OverlayStage final : public Stage {
public:
    explicit OverlayStage(Context& context)
        : context_(&context),
          icp_(context.find(Role::Icp)),
          columns_{context.trend("icp_model"), context.trend("icp_model_low"),
                   context.trend("icp_model_high"), context.trend("model_disagrees")} {
        if (icp_ != nullptr && context.live_figures()) {
            wave_.emplace(context, *icp_);
        }
    }

    void on_event(const Event& event) override {
        causes_.on_event(event, estimator_.predict(causes_.response()));
    }

    void on_tick(double now_s) override {
        if (icp_ == nullptr) {
            return;
        }
        causes_.step(kTickSeconds);
        const Response& response = causes_.response();
        response_mean_.posture += response.posture / kOverlayTicksPerBlock;
        response_mean_.volume += response.volume / kOverlayTicksPerBlock;
        if (++ticks_ == kOverlayTicksPerBlock) {
            end_block(now_s);
        }
        if (wave_) {
            wave_->send(now_s, reason_.empty() ? estimator_.predict(response) : kNoValue,
                        stiffness(response));
        }
    }

    void on_block(TrendRow& row) override {
        if (icp_ != nullptr) {
            if (context_->drain_open.overlaps(row.time_s - kBlockSeconds, row.time_s)) {
                reason_ = "drain open";
            }
            blocks_.back().icp = trusted_mean(row.time_s);
        }
        if (reason_.empty()) {
            fill(row, blocks_.back());
        } else {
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
    struct Block {
        double end_s = 0;
        Response response;
        double forecast = kNoValue;
        double half_band = kNoValue;
        /// Known once the block has closed.
        double icp = kNoValue;
    };

    [[nodiscard]] bool spoilt(double end_s) const {
        const double from_s = end_s - kBlockSeconds;
        return icp_->artefacts.overlaps(from_s, end_s) ||
               context_->drain_open.overlaps(from_s, end_s);
    }

    [[nodiscard]] double trusted_mean(double end_s) const {
        return spoilt(end_s) ? kNoValue
                             : mean_of_present(icp_->wave().between(end_s - kBlockSeconds, end_s));
    }

    [[nodiscard]] double stiffness(const Response& response) const {
        // Against the healthy resting pressure, so that it does not jump when the model wakes.
        const model::CsfSystem healthy;
        return std::abs(healthy.resting_pressure() +
                        estimator_.value(MeanEstimator::VolumeGain) * response.volume) +
               healthy.p0;
    }

    void end_block(double now_s) {
        if (blocks_.size() == kHorizonBlocks) {
            learn(blocks_.front());
            blocks_.pop_front();
        }
        blocks_.push_back({now_s, response_mean_, estimator_.predict(response_mean_),
                           estimator_.half_band(response_mean_), kNoValue});
        response_mean_ = {};
        ticks_ = 0;

        if (context_->drain_open.overlaps(now_s - kBlockSeconds, now_s)) {
            reason_ = "drain open";
        } else if (estimator_.blocks_without_icp() > kStaleBlocks) {
            reason_ = "no recent clean ICP";
        } else {
            reason_ = std::isnan(blocks_.back().forecast) ? "collecting" : "";
        }
    }

    void learn(const Block& block) {
        // Marks may have come after the block closed.
        const double icp = spoilt(block.end_s) ? kNoValue : block.icp;
        estimator_.learn(icp, block.response, block.forecast);
        if (wave_ && !std::isnan(icp)) {
            wave_->learn(block.end_s - kBlockSeconds, block.end_s, stiffness(block.response));
        }
    }

    void fill(TrendRow& row, const Block& block) {
        row.readings[columns_[0]].value = block.forecast;
        row.readings[columns_[1]].value = block.forecast - block.half_band;
        row.readings[columns_[2]].value = block.forecast + block.half_band;
        if (std::isnan(block.icp)) {
            row.readings[columns_[3]].note = "no clean ICP";
            return;
        }
        const bool outside =
            std::abs(block.icp - block.forecast) > std::max(block.half_band, kDisagreementMmHg);
        blocks_outside_ = outside ? blocks_outside_ + 1 : 0;
        row.readings[columns_[3]].value = blocks_outside_ >= kDisagreeingBlocks ? 1 : 0;
    }

    void add_term(Figure& figure, const std::string& name, MeanEstimator::Term term) const {
        const double value = estimator_.value(term);
        const bool measured = estimator_.measured(term);
        figure.readings[name] = {value, measured ? "measured" : "assumed"};
        if (measured) {
            figure.readings[name + "_low"].value = value - estimator_.half_interval(term);
            figure.readings[name + "_high"].value = value + estimator_.half_interval(term);
        }
    }

    void send_figure(double time_s) const {
        Figure figure{"overlay", time_s, std::string(reason_), {}, {}};
        if (reason_.empty()) {
            add_term(figure, "baseline", MeanEstimator::Baseline);
            add_term(figure, "posture_gain", MeanEstimator::PostureGain);
            add_term(figure, "volume_gain", MeanEstimator::VolumeGain);
            figure.readings["rout"] = {causes_.system().rout, "assumed"};
            figure.readings["elastance"] = {causes_.system().elastance, "assumed"};
            if (wave_) {
                wave_->draw(figure, stiffness(causes_.response()));
            } else {
                figure.note = "the pulse is drawn while monitoring";
            }
        }
        context_->sink().on_figure(figure);
    }

    Context* context_;
    const Signal* icp_;
    std::array<std::size_t, 4> columns_;
    KnownCauses causes_;
    MeanEstimator estimator_;
    std::optional<ModelWave> wave_;
    /// Those that the estimator may not see yet, oldest first.
    std::deque<Block> blocks_;
    Response response_mean_;
    int ticks_ = 0;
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
         "The lower edge of the forecast's nominal 95% band", 1},
        {"icp_model_high", "Model ICP, high", "mmHg",
         "The upper edge of the forecast's nominal 95% band", 1},
        {"model_disagrees", "Model disagrees", "",
         "1 when ICP has been outside the band, and over 2 mmHg off, for 30 s", 0},
    };
    overlay.make = make_stage<OverlayStage>;
    return {overlay};
}

}  // namespace monro::dsp
