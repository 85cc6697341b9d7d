#include "core/signal/statistics.h"
#include "dsp/evd/assess/distortion.h"
#include "dsp/pulse/oscillation.h"
#include "dsp/pulse/peak_correction.h"
#include "dsp/pulse/peak_model.h"
#include "dsp/pulse/stage_specs.h"
#include "dsp/pulse/steady_verdict.h"
#include "dsp/quality/overruler.h"
#include "dsp/stage/extent.h"

#include <bit>
#include <utility>

namespace monro::dsp {
namespace {

constexpr auto kBlocksAveraged = static_cast<std::size_t>(kAveragedSeconds / kBlockSeconds);
// Monitors deliver steps of 0.1 mmHg, which blur the shoulders of a pulse under this height.
constexpr double kSmallPulseMmhg = 1.5;
constexpr double kLowConfidence = 0.3;
constexpr double kLeastBeats = 6;
// The averaged pulse starts this long before the steepest rise.
constexpr double kLeadSeconds = 0.14;
constexpr double kLongestPulseSeconds = 1.1;

// The standard error of the averaged pulse, over its height, at which nothing is measured.
constexpr double kNoisiestAverage = 0.08;

/// The trends, in the order of shape_trends(). Those before TimeToPeak are beat features too.
enum ShapeValue : std::uint8_t {
    Ratio,
    Latency1,
    Latency2,
    Latency3,
    Confidence,
    Class,
    TimeToPeak,
    RiseSlope,
    Automatic,
    ShapeValues
};

std::vector<Quantity> shape_trends() {
    return {
        {"p2p1", "P2/P1", "",
         "Second over first peak of the ICP pulse, averaged over 30 s; above 1 "
         "suggests low compliance."},
        {"p1_latency_ms", "P1 latency", "ms", "From the foot of the averaged ICP pulse to P1.", 0},
        {"p2_latency_ms", "P2 latency", "ms", "From the foot of the averaged ICP pulse to P2.", 0},
        {"p3_latency_ms", "P3 latency", "ms", "From the foot of the averaged ICP pulse to P3.", 0},
        {"p2p1_confidence", "P2/P1 confidence", "",
         "1 less ten times the expected error of P2/P1, so 0.8 stands for an error of 0.02."},
        {"shape_class", "Shape class", "",
         "1: P1 is the highest peak; 2: the middle one; 3: the lowest; 4: a rounded pulse.", 0},
        {"ttp_ms", "Time to peak", "ms", "From the foot of the averaged ICP pulse to its top.", 0},
        {"rise_slope", "Rise slope", "mmHg/s",
         "The averaged ICP pulse's height over its time to peak.", 1},
        {"p2p1_automatic", "P2/P1, automatic", "",
         "P2/P1 without the corrections that were made in Review."}};
}

/// One block's usable beats, aligned on their steepest rise, each less its mean, and summed.
struct PulseSum {
    std::vector<double> sum;
    std::vector<double> squares = std::vector<double>(sum.size(), 0);
    /// With half of the beats negated, which leaves only noise, and the sum of those signs.
    std::vector<double> signed_sum = squares;
    double signs = 0;
    double beats = 0;
    double intervals_s = 0;
    double interval_squares = 0;
};

/// Less `level`, from the position `start`, which lies between the first two samples.
void resample_beat(std::span<const float> samples, double start, double step, double level,
                   std::span<double> values) {
    if (step == 1 && samples.size() > values.size()) {
        // The usual case, in a form that vectorises.
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = samples[i] + start * (samples[i + 1] - samples[i]) - level;
        }
        return;
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = value_at(samples, start + static_cast<double>(i) * step) - level;
    }
}

/// The least step between neighbours that differ; 0 if none do.
double resolution_of(std::span<const float> samples) {
    constexpr float none = std::numeric_limits<float>::infinity();
    float least = none;
    for (std::size_t i = 1; i < samples.size(); ++i) {
        const float step = std::abs(samples[i] - samples[i - 1]);
        least = std::min(least, step > 0 ? step : none);
    }
    return least < none ? least : 0;
}

class ShapeStage final : public Stage {
public:
    ShapeStage(Context& context, std::size_t nth)
        : context_(context),
          first_icp_(nth == 0),
          distortion_(context, nth),
          icp_(context.find(Role::Icp, nth)),
          lacking_(why_no_pulses(icp_, Role::Icp)),
          first_feature_(context.beat_feature("p2p1")),
          upstroke_(context.beat_feature("upstroke_s")),
          amplitude_(context.beat_feature("amplitude")),
          mean_(context.beat_feature("mean")),
          max_(context.beat_feature("max")),
          rate_hz_(lacking_.empty() ? std::clamp(icp_->raw.rate_hz(), 100.0, 250.0) : 100),
          oscillation_(rate_hz_) {
        for (const Quantity& trend : shape_trends()) {
            columns_.push_back(context.trend(numbered(trend.name, nth)));
        }
    }

    void on_event(const Event& event) override {
        if (const auto correction = PeakCorrection::from(event); correction && first_icp_) {
            corrections_.push_back(*correction);
        }
    }

    void on_block(TrendRow& row) override {
        pulse_.clear();
        form_ = {};
        averaged_.clear();
        const Status reason = lacking_.empty() ? average(row.time_s) : lacking_;
        latest_.fill(Reading::withheld(reason));
        const Status doubts =
            pulse_.empty()
                ? Status()
                : icp_->doubts(row.time_s - kAveragedSeconds, row.time_s) | distortion_.in(row) |
                      overruling_of_beats(*icp_, row.time_s - kAveragedSeconds, row.time_s);
        if (reason.empty()) {
            describe(doubts);
        }
        latest_[Automatic] = latest_[Ratio];
        const std::optional<PeakMarks> corrected = take_correction(row.time_s);
        if (context_.live_figures() || !pulse_.empty() || shown_.pulse.empty()) {
            shown_.time_s = row.time_s;
            shown_.pulse = pulse_;
            shown_.form = form_;
            shown_.readings = latest_;
            shown_.corrected = corrected;
        }
        if (corrected) {
            correct(*corrected, doubts);
        }
        for (std::size_t i = 0; i < latest_.size(); ++i) {
            row.readings[columns_[i]] = latest_[i];
        }
        for (Beat* beat : averaged_) {
            for (std::size_t i = 0; i < TimeToPeak; ++i) {
                beat->features[first_feature_ + i] = static_cast<float>(latest_[i].value);
            }
        }
        if (context_.live_figures()) {
            send_figure();
        }
    }

    void finish(double /*end_s*/) override { send_figure(); }

private:
    /// Nothing unless the block still has the pulse that was corrected.
    std::optional<PeakMarks> take_correction(double end_s) {
        std::optional<PeakMarks> marks;
        if (!corrections_.empty()) {
            Figure figure{.time_s = end_s};
            add_curves(figure, pulse_, form_);
            figure.readings["p2p1"] = latest_[Automatic];
            for (const PeakCorrection& each : corrections_) {
                if (!each.corrected.shared && each.reaches(end_s) &&
                    correction_for(figure, {&each, 1}) == nullptr) {
                    context_.sink().on_finding({.time_s = end_s - kBlockSeconds / 2,
                                                .kind = "peak_correction_lapsed",
                                                .text = "the pulse has changed",
                                                .channel = icp_->channel});
                }
            }
            if (const PeakCorrection* const found = correction_for(figure, corrections_)) {
                marks = found->marks_on(figure);
            }
        }
        std::erase_if(corrections_, [&](const PeakCorrection& each) {
            return std::max(each.end_s, each.to_s) <= end_s;
        });
        return marks;
    }

    void correct(const PeakMarks& marks, const Status& doubts) {
        if (!(marks.p2p1 > 0)) {
            std::fill_n(latest_.begin(), static_cast<int>(TimeToPeak),
                        Reading::withheld(Status(Cause::Entered) | Cause::PeaksUnclear));
            return;
        }
        const Status caveat = caveat_with(doubts) | Cause::Entered;
        std::array<double, 3> heights{};
        for (std::size_t peak = 0; peak < 3; ++peak) {
            const double latency_ms = marks.latency_ms[peak];
            const bool lacking = std::isnan(latency_ms);
            latest_[Latency1 + peak] = Reading::of(latency_ms, lacking ? Cause::TwoPeaks : caveat);
            heights[peak] =
                lacking ? kNoValue
                        : value_at<double>(pulse_, (form_.foot_ms + latency_ms) * rate_hz_ / 1000);
        }
        latest_[Ratio] = Reading::of(marks.p2p1, caveat);
        latest_[Class] = Reading::of(static_cast<double>(shape_of(heights)), caveat);
        latest_[Confidence] = Reading::withheld(Cause::Entered);
    }

    [[nodiscard]] auto beats_since(double from_s) const {
        return std::ranges::subrange(
            std::ranges::lower_bound(icp_->beats, from_s, {}, &Beat::onset_s), icp_->beats.end());
    }

    /// The median over the beats of the averaged span; NaN if there are none.
    [[nodiscard]] float typical_amplitude(double end_s) const {
        const auto recent = beats_since(end_s - kAveragedSeconds);
        std::vector<float> amplitudes;
        amplitudes.reserve(recent.size());
        for (const Beat& beat : recent) {
            if (beat.valid()) {
                amplitudes.push_back(beat.features[amplitude_]);
            }
        }
        return upper_median(amplitudes);
    }

    /// Whether the higher half of the beats end at one level while their feet move. That shows a
    /// rail which cuts too little of each beat to leave a flat top.
    [[nodiscard]] bool meets_ceiling(double end_s, double resolution) const {
        const auto recent = beats_since(end_s - kAveragedSeconds);
        std::vector<std::pair<float, float>> beats;
        beats.reserve(recent.size());
        for (const Beat& beat : recent) {
            if (beat.valid() && beat.onset_s < end_s &&
                !std::isnan(beat.features[max_] + beat.features[amplitude_])) {
                beats.emplace_back(beat.features[max_], beat.features[amplitude_]);
            }
        }
        if (beats.size() < 10) {
            return false;
        }
        std::ranges::sort(beats);
        std::vector<float> tops;
        std::vector<float> feet;
        tops.reserve(beats.size());
        feet.reserve(beats.size());
        for (const auto& [top, height] : std::span(beats).subspan(beats.size() / 2)) {
            tops.push_back(top);
            feet.push_back(top - height);
        }
        const auto spread = [](std::vector<float>& values) -> double {
            return value_at_share(values, 0.9) - value_at_share(values, 0.1);
        };
        const double height = beats[beats.size() / 2].second;
        const double of_tops = spread(tops) + resolution;
        const double of_feet = spread(feet);
        return of_tops < 0.12 * of_feet && of_tops < 0.03 * height && of_feet > 0.04 * height;
    }

    PulseSum sum_block(double end_s) {
        const Trace& wave = icp_->wave();
        PulseSum block{
            std::vector<double>(static_cast<std::size_t>(kLongestPulseSeconds * rate_hz_), 0)};
        const double step = wave.rate_hz() / rate_hz_;
        // A cough at a high ICP is not marked as an artefact, and outweighs many beats.
        const float tallest = 2 * typical_amplitude(end_s);
        std::vector<double> values(block.sum.size());
        for (Beat& beat : beats_of_block(*icp_, end_s)) {
            const double from_s = beat.onset_s + beat.features[upstroke_] - kLeadSeconds;
            const std::int64_t first = wave.index_at(from_s) - 1;
            const auto samples = wave.span(first, wave.index_at(from_s + kLongestPulseSeconds) + 1);
            const bool usable =
                beat.valid() || (context_.keep_artefacts() && beat.artefact != Artefact::Clipping);
            const SampleExtent extent = extent_of(samples);
            if (!usable || std::isnan(extent.sum + beat.features[mean_]) ||
                extent.max - extent.min > tallest) {
                continue;
            }
            const double start = from_s * wave.rate_hz() - static_cast<double>(first);
            const double level = beat.features[mean_];
            // The Thue-Morse sequence keeps step with no rhythm.
            const double sign = std::popcount(averaged_.size()) % 2 == 0 ? 1 : -1;
            resample_beat(samples, start, step, level, values);
            for (std::size_t i = 0; i < values.size(); ++i) {
                const double value = values[i];
                block.sum[i] += value;
                block.squares[i] += value * value;
                block.signed_sum[i] += sign * value;
            }
            averaged_.push_back(&beat);
            const double interval_s = beat.end_s - beat.onset_s;
            oscillation_.add_beat(from_s, interval_s, values);
            block.signs += sign;
            ++block.beats;
            block.intervals_s += interval_s;
            block.interval_squares += interval_s * interval_s;
        }
        oscillation_.end_block();
        return block;
    }

    /// Sets the averaged pulse, or returns why there is none.
    Status average(double end_s) {
        const bool uncorrected = distortion_.uncorrected(end_s);
        const Status trouble = icp_->pulse_trouble(end_s - kBlockSeconds, end_s);
        if (!trouble.empty() || std::exchange(uncorrected_, uncorrected) != uncorrected) {
            recent_.clear();
        }
        if (!trouble.empty()) {
            return trouble;
        }
        recent_.push_back(sum_block(end_s));
        if (recent_.size() > kBlocksAveraged) {
            recent_.pop_front();
        }
        PulseSum all{std::vector<double>(recent_.back().sum.size(), 0)};
        for (const PulseSum& block : recent_) {
            for (std::size_t i = 0; i < all.sum.size(); ++i) {
                all.sum[i] += block.sum[i];
                all.squares[i] += block.squares[i];
                all.signed_sum[i] += block.signed_sum[i];
            }
            all.signs += block.signs;
            all.beats += block.beats;
            all.intervals_s += block.intervals_s;
            all.interval_squares += block.interval_squares;
        }
        const auto marks = icp_->artefacts.within(end_s - kBlockSeconds, end_s);
        const double resolution = resolution_of(icp_->raw.between(end_s - 6, end_s - 5));
        if (std::ranges::count(marks, Artefact::Clipping, &Marks::Span::reason) > 0 ||
            meets_ceiling(end_s, resolution)) {
            verdict_.spoil();
            return Cause::Clipped;
        }
        if (recent_.back().beats < 3 || all.beats < kLeastBeats) {
            return why_no_beats(*icp_, end_s);
        }
        const double interval_s = all.intervals_s / all.beats;
        if (all.interval_squares / all.beats > 1.09 * interval_s * interval_s) {
            verdict_.spoil();
            return Cause::IrregularBeats;
        }
        pulse_ = std::move(all.sum);
        // Up to the next foot, which a fast heart has nearer to its steepest rise and to P3.
        const double length_s = interval_s + std::clamp(0.55 - interval_s, 0.05, 0.09);
        pulse_.resize(std::min(pulse_.size(), static_cast<std::size_t>(length_s * rate_hz_)));
        std::vector<double> scatter(pulse_.size());
        double variance = 0;
        for (std::size_t i = 0; i < pulse_.size(); ++i) {
            pulse_[i] /= all.beats;
            scatter[i] = (all.signed_sum[i] - all.signs * pulse_[i]) / all.beats;
            variance += all.squares[i] / all.beats - pulse_[i] * pulse_[i];
        }
        form_ = describe_pulse(pulse_, rate_hz_, PeakModel::shipped(), scatter, resolution);
        const double error = std::sqrt(std::max(0.0, variance) /
                                       static_cast<double>(pulse_.size()) / (all.beats - 1));
        if (!(error < kNoisiestAverage * form_.amplitude) || oscillation_.found() ||
            form_.lack == Cause::NoisyPulse) {
            verdict_.spoil();
            return Cause::NoisyPulse;
        }
        verdict_.settle(form_, end_s);
        return {};
    }

    [[nodiscard]] Status caveat_with(const Status& doubts) const {
        const Status own = uncorrected_                        ? Cause::Uncorrected
                           : form_.amplitude < kSmallPulseMmhg ? Cause::SmallPulse
                                                               : Status();
        return own | doubts;
    }

    void describe(const Status& doubts) {
        const Status caveat = caveat_with(doubts);
        // Peaks that the line or a wrong profile has rounded off are no finding about the patient.
        const bool by_line = doubts.has(Cause::LineRings) && form_.lack == Cause::RoundedPulse;
        latest_.fill(Reading::withheld(doubts.has(Cause::ProfileMisfit) ? Cause::ProfileMisfit
                                       : by_line                        ? Cause::LineRings
                                                                        : Status(form_.lack)));
        latest_[TimeToPeak] = Reading::of(form_.time_to_peak_ms, caveat);
        latest_[RiseSlope] = Reading::of(form_.rise_slope(), caveat);
        if (form_.shape != ShapeClass::Unknown) {
            latest_[Class] = Reading::of(static_cast<double>(form_.shape), caveat);
        }
        if (const auto& peaks = form_.peaks) {
            const double confidence = peaks->confidence();
            const Status doubt = confidence < kLowConfidence && !uncorrected_
                                     ? doubts | Cause::LowConfidence
                                     : caveat;
            latest_[Ratio] = Reading::of(peaks->p2p1(), doubt);
            for (std::size_t peak = 0; peak < 3; ++peak) {
                const double latency_ms = peaks->latency_ms(peak);
                latest_[Latency1 + peak] =
                    Reading::of(latency_ms, std::isnan(latency_ms) ? Cause::TwoPeaks : doubt);
            }
            latest_[Confidence] = Reading::of(confidence, caveat);
        }
    }

    void add_curves(Figure& figure, std::span<const double> pulse, const PulseForm& form) const {
        for (std::size_t i = 0; i < pulse.size(); ++i) {
            figure.curves["time_ms"].push_back(1000 * static_cast<double>(i) / rate_hz_ -
                                               form.foot_ms);
            figure.curves["icp"].push_back(pulse[i] - form.foot);
        }
    }

    void send_figure() const {
        if (!first_icp_) {
            return;
        }
        Figure figure{
            .name = "mean_pulse", .time_s = shown_.time_s, .note = shown_.readings[Ratio].note};
        figure.readings["p2p1"] = shown_.readings[Ratio];
        figure.readings["confidence"] = shown_.readings[Confidence];
        figure.readings["shape_class"] = shown_.readings[Class];
        if (shown_.readings[Class].has_value()) {
            figure.readings["shape_class"].note = shape_name(shown_.form.shape);
        }
        const PulsePeaks* const peaks =
            shown_.readings[Ratio].has_value() ? &*shown_.form.peaks : nullptr;
        if (!shown_.pulse.empty()) {
            const double foot_ms = shown_.form.foot_ms;
            add_curves(figure, shown_.pulse, shown_.form);
            for (std::size_t peak = 0; peaks && peak < 3 && !std::isnan(peaks->time_ms[peak]);
                 ++peak) {
                const std::string name = "p" + std::to_string(peak + 1);
                figure.readings[name].value = peaks->height[peak];
                figure.readings[name + "_ms"].value = peaks->time_ms[peak] - foot_ms;
            }
        }
        if (shown_.corrected) {
            figure = shown_.corrected->drawn_on(std::move(figure));
        }
        context_.sink().on_figure(figure);
    }

    Context& context_;
    /// Only its pulse is drawn, and can be corrected.
    bool first_icp_;
    Distortion distortion_;
    Signal* icp_;
    Status lacking_;
    std::vector<std::size_t> columns_;
    std::size_t first_feature_;
    std::size_t upstroke_;
    std::size_t amplitude_;
    std::size_t mean_;
    std::size_t max_;
    double rate_hz_;
    OscillationFinder oscillation_;
    SteadyVerdict verdict_;
    std::vector<PeakCorrection> corrections_;
    bool uncorrected_ = false;
    std::deque<PulseSum> recent_;
    std::vector<double> pulse_;
    PulseForm form_;
    /// The beats of this block that joined the average.
    std::vector<Beat*> averaged_;
    std::array<Reading, ShapeValues> latest_;
    /// The newest block's; offline, that of the newest block with a pulse.
    struct {
        double time_s = 0;
        std::vector<double> pulse;
        PulseForm form;
        /// The automatic ones.
        std::array<Reading, ShapeValues> readings;
        std::optional<PeakMarks> corrected;
    } shown_;
};

}  // namespace

StageSpec pulse_shape_stage() {
    const std::vector<Quantity> trends = shape_trends();
    return {.trends = trends,
            .beat_features = {trends.begin(), trends.begin() + TimeToPeak},
            .make = make_for_each<ShapeStage>("p2p1"),
            .name = "Pulse shape",
            .trends_for = [trends](const RecordingInfo& info) {
                return numbered_trends(info, Role::Icp, trends, 1, kMinPulsatileRateHz);
            }};
}

}  // namespace monro::dsp
