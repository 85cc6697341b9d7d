#include "dsp/pulse/peak_model.h"
#include "dsp/pulse/stage_specs.h"
#include "dsp/stage/extent.h"

#include <utility>

namespace monro::dsp {
namespace {

constexpr std::size_t kBlocksAveraged = 3;
// Monitors deliver steps of 0.1 mmHg, which blur the shoulders of a pulse under this height.
constexpr double kSmallPulseMmhg = 1.5;
constexpr double kLeastBeats = 6;
// The averaged pulse starts this long before the steepest rise.
constexpr double kLeadSeconds = 0.14;
constexpr double kLongestPulseSeconds = 1.1;

/// One block's usable beats, aligned on their steepest rise and summed.
struct PulseSum {
    std::vector<double> sum;
    double beats = 0;
    double intervals_s = 0;
    double interval_squares = 0;
};

class ShapeStage final : public Stage {
public:
    explicit ShapeStage(Context& context)
        : context_(context),
          icp_(context.find(Role::Icp)),
          lacking_(why_no_pulses(icp_, Role::Icp)),
          column_(context.trend("p2p1")),
          upstroke_(context.beat_feature("upstroke_s")),
          amplitude_(context.beat_feature("amplitude")),
          rate_hz_(lacking_.empty() ? std::clamp(icp_->raw.rate_hz(), 100.0, 250.0) : 0) {}

    void on_block(TrendRow& row) override {
        pulse_.clear();
        peaks_.reset();
        latest_ = row.readings[column_] =
            lacking_.empty() ? measure(row.time_s) : Reading::withheld(lacking_);
        if (context_.live_figures()) {
            send_figure(row.time_s);
        }
    }

    void finish(double end_s) override { send_figure(end_s); }

private:
    /// The median over the beats of the averaged span; NaN if there are none.
    [[nodiscard]] float typical_amplitude(double end_s) const {
        std::vector<float> amplitudes;
        for (const Beat& beat : icp_->beats) {
            if (beat.valid() && beat.onset_s >= end_s - kBlocksAveraged * kBlockSeconds) {
                amplitudes.push_back(beat.features[amplitude_]);
            }
        }
        const auto middle = amplitudes.begin() + std::ssize(amplitudes) / 2;
        std::ranges::nth_element(amplitudes, middle);
        return amplitudes.empty() ? kMissing : *middle;
    }

    PulseSum sum_block(double end_s) {
        const Trace& wave = icp_->wave();
        PulseSum block{
            std::vector<double>(static_cast<std::size_t>(kLongestPulseSeconds * rate_hz_), 0)};
        const double step = wave.rate_hz() / rate_hz_;
        // Motion and coughs are not marked as artefacts, and one jolt outweighs many beats.
        const float tallest = 2 * typical_amplitude(end_s);
        for (const Beat& beat : beats_of_block(*icp_, end_s)) {
            const double from_s = beat.onset_s + beat.features[upstroke_] - kLeadSeconds;
            const std::int64_t first = wave.index_at(from_s) - 1;
            const auto samples = wave.span(first, wave.index_at(from_s + kLongestPulseSeconds) + 1);
            const bool usable =
                beat.valid() || (context_.keep_artefacts() && beat.artefact != Artefact::Clipping);
            const SampleExtent extent = extent_of(samples);
            if (!usable || std::isnan(extent.sum) || extent.max - extent.min > tallest) {
                continue;
            }
            const double start = from_s * wave.rate_hz() - static_cast<double>(first);
            for (std::size_t i = 0; i < block.sum.size(); ++i) {
                block.sum[i] += value_at(samples, start + static_cast<double>(i) * step);
            }
            const double interval_s = beat.end_s - beat.onset_s;
            ++block.beats;
            block.intervals_s += interval_s;
            block.interval_squares += interval_s * interval_s;
        }
        return block;
    }

    Reading measure(double end_s) {
        const bool uncorrected = context_.uncorrected.overlaps(end_s - kBlockSeconds, end_s);
        const bool open = context_.drain_open.overlaps(end_s - kBlockSeconds, end_s);
        if (open || std::exchange(uncorrected_, uncorrected) != uncorrected) {
            recent_.clear();
        }
        if (open) {
            return Reading::withheld("drain open");
        }
        recent_.push_back(sum_block(end_s));
        if (recent_.size() > kBlocksAveraged) {
            recent_.pop_front();
        }
        PulseSum all{std::vector<double>(recent_.back().sum.size(), 0)};
        for (const PulseSum& block : recent_) {
            std::ranges::transform(all.sum, block.sum, all.sum.begin(), std::plus());
            all.beats += block.beats;
            all.intervals_s += block.intervals_s;
            all.interval_squares += block.interval_squares;
        }
        if (recent_.back().beats < 3 || all.beats < kLeastBeats) {
            return Reading::withheld(why_no_beats(*icp_, end_s));
        }
        const double interval_s = all.intervals_s / all.beats;
        if (all.interval_squares / all.beats > 1.09 * interval_s * interval_s) {
            return Reading::withheld("beats too irregular");
        }
        pulse_ = std::move(all.sum);
        pulse_.resize(
            std::min(pulse_.size(), static_cast<std::size_t>((interval_s + 0.05) * rate_hz_)));
        for (double& value : pulse_) {
            value /= all.beats;
        }
        peaks_ = find_peaks(pulse_, rate_hz_);
        if (!peaks_) {
            return Reading::withheld("peaks unclear");
        }
        const bool small = std::ranges::max(peaks_->height) < kSmallPulseMmhg;
        return {peaks_->p2p1(), uncorrected ? "uncorrected" : small ? "small pulse" : ""};
    }

    void send_figure(double time_s) const {
        Figure figure{.name = "mean_pulse", .time_s = time_s, .note = latest_.note};
        figure.readings["p2p1"] = latest_;
        if (!pulse_.empty()) {
            const auto lead =
                std::span(pulse_).first(static_cast<std::size_t>(kLeadSeconds * rate_hz_));
            const auto lowest = std::ranges::min_element(lead);
            const double foot = peaks_ ? peaks_->foot : *lowest;
            const double foot_ms =
                peaks_ ? peaks_->foot_ms
                       : 1000 * static_cast<double>(lowest - lead.begin()) / rate_hz_;
            for (std::size_t i = 0; i < pulse_.size(); ++i) {
                figure.curves["time_ms"].push_back(1000 * static_cast<double>(i) / rate_hz_ -
                                                   foot_ms);
                figure.curves["icp"].push_back(pulse_[i] - foot);
            }
            for (std::size_t peak = 0; peaks_ && peak < 3; ++peak) {
                const std::string name = "p" + std::to_string(peak + 1);
                figure.readings[name].value = peaks_->height[peak];
                figure.readings[name + "_ms"].value = peaks_->time_ms[peak] - foot_ms;
            }
        }
        context_.sink().on_figure(figure);
    }

    Context& context_;
    Signal* icp_;
    std::string lacking_;
    std::size_t column_;
    std::size_t upstroke_;
    std::size_t amplitude_;
    double rate_hz_;
    bool uncorrected_ = false;
    std::deque<PulseSum> recent_;
    std::vector<double> pulse_;
    std::optional<PulsePeaks> peaks_;
    Reading latest_;
};

}  // namespace

StageSpec pulse_shape_stage() {
    return {.trends = {{"p2p1", "P2/P1", "",
                        "Second over first peak of the ICP pulse, averaged over 30 s; above 1 "
                        "suggests low compliance."}},
            .make = make_stage<ShapeStage>};
}

}  // namespace monro::dsp
