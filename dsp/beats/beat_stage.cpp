#include "core/signal/statistics.h"
#include "dsp/beats/upstrokes.h"
#include "dsp/pulse/stage_specs.h"
#include "dsp/quality/overruler.h"
#include "dsp/stage/extent.h"

#include <array>
#include <utility>

namespace monro::dsp {
namespace {

// A search falls on each block's close, and halfway between.
constexpr double kSearchEverySeconds = kBlockSeconds / 2;
constexpr double kSearchedSeconds = 9;
// An upstroke counts once this much has been seen after it.
constexpr double kLookAheadSeconds = 2;
constexpr double kLongestBeatSeconds = 2.5;
// A channel must do better than this to give a rate.
constexpr double kLeastRhythmScore = 0.3;

/// The samples before the first missing one.
std::span<const float> until_missing(std::span<const float> samples) {
    return {samples.begin(),
            any_missing(samples) ? std::ranges::find_if(samples, is_missing) : samples.end()};
}

/// The first top after which a wave gives back a fifth of its rise. The baseline of a PPG wanders
/// so much that a beat's highest value may lie at its end.
std::size_t first_top(std::span<const float> beat, std::size_t steepest) {
    std::size_t top = std::min(steepest, beat.size() - 1);
    const float foot = extent_of(beat.first(top + 1)).min;
    for (std::size_t i = top; i < beat.size() && beat[top] - beat[i] <= 0.2F * (beat[top] - foot);
         ++i) {
        top = beat[i] > beat[top] ? i : top;
    }
    return top;
}

/// Clipping and damping give way to a reason that spoils the mean too.
Artefact worst_artefact(const Signal& signal, const Beat& beat) {
    Artefact worst = Artefact::None;
    for (const Marks::Span& mark : signal.artefacts.within(beat.onset_s, beat.end_s)) {
        // Motion is known only to the second, so its marks graze the beats on either side.
        if (mark.reason == Artefact::Motion &&
            mark.to_s - mark.from_s < 0.2 * (beat.end_s - beat.onset_s)) {
            continue;
        }
        if (!spoils_mean(worst)) {
            worst = mark.reason;
        }
    }
    return worst == Artefact::None ? beat.artefact : worst;
}

/// Turns one channel's upstrokes into beats.
class BeatTracker {
public:
    BeatTracker(Context& context, Signal& signal)
        : context_(&context),
          signal_(&signal),
          optical_(signal.info.role == Role::Ppg),
          finder_(signal.raw.rate_hz(), optical_),
          first_feature_(context.beat_feature("max")) {}

    void search() {
        const Trace& wave = signal_->wave();
        const double decided_s = wave.end_s() - kLookAheadSeconds;
        if (optical_) {
            decide_polarity(wave.between(wave.end_s() - kSearchedSeconds, wave.end_s()));
        }
        const std::span<const float> all =
            upright(wave.end_s() - kSearchedSeconds, wave.end_s(), searched_);
        for (auto first = std::ranges::find_if_not(all, is_missing); first != all.end();) {
            const auto last = until_missing({first, all.end()}).end();
            const double start_s = wave.time_of(wave.end() - (all.end() - first));
            for (const Upstroke& upstroke : finder_.find({first, last})) {
                const double steepest_s = start_s + upstroke.steepest / wave.rate_hz();
                const double soonest_s = steepest_s_ + (upstroke.quick ? 0.12 : 0.2);
                // The overlap catches an upstroke that two searches place either side of the
                // border.
                if (steepest_s > std::max(decided_s_ - 0.05, soonest_s) &&
                    steepest_s <= decided_s) {
                    begin_beat(
                        std::max(start_s + upstroke.foot / wave.rate_hz(), steepest_s_ + 0.05),
                        steepest_s);
                    if (upstroke.doubtful) {
                        doubtful_s_.push_back(steepest_s);
                    }
                }
            }
            first = std::find_if_not(last, all.end(), is_missing);
        }
        decided_s_ = decided_s;
        std::erase_if(doubtful_s_,
                      [&](double at_s) { return at_s < decided_s - 2 * kBlockSeconds; });
        if (onset_s_ && decided_s - *onset_s_ > kLongestBeatSeconds) {
            end_beat(decided_s);
        }
    }

    [[nodiscard]] Signal& signal() const { return *signal_; }
    /// Whether the block that ends then has waves that may or may not be beats.
    [[nodiscard]] bool is_doubtful(double end_s) const {
        return std::ranges::count_if(doubtful_s_, [&](double at_s) {
                   return at_s >= end_s - kBlockSeconds && at_s < end_s;
               }) > 1;
    }

private:
    /// Some sensors give the light received, which falls with each beat.
    void decide_polarity(std::span<const float> samples) {
        const auto first = std::ranges::find_if_not(samples, is_missing);
        const auto present = until_missing({first, samples.end()});
        const double rate_hz = signal_->raw.rate_hz();
        const double weight = static_cast<double>(present.size()) / rate_hz / kSearchedSeconds;
        asymmetry_ = 0.8 * asymmetry_ + weight * slope_asymmetry(present, rate_hz);
        weight_ = 0.8 * weight_ + weight;
        if (std::abs(asymmetry_) > 0.08 * weight_) {
            inverted_ = asymmetry_ < 0;
        }
    }

    /// The wave, or its negative in `storage`.
    std::span<const float> upright(double from_s, double to_s, std::vector<float>& storage) const {
        const std::span<const float> samples = signal_->wave().between(from_s, to_s);
        if (!inverted_) {
            return samples;
        }
        storage.resize(samples.size());
        std::ranges::transform(samples, storage.begin(), std::negate());
        return storage;
    }

    void begin_beat(double onset_s, double steepest_s) {
        if (onset_s_) {
            end_beat(onset_s);
        }
        onset_s_ = onset_s;
        steepest_s_ = steepest_s;
    }

    void end_beat(double next_s) {
        const Trace& wave = signal_->wave();
        Beat beat = context_->new_beat(signal_->channel);
        beat.onset_s = *std::exchange(onset_s_, std::nullopt);
        const bool followed = next_s - beat.onset_s <= kLongestBeatSeconds;
        const std::span<const float> reached =
            upright(beat.onset_s, followed ? next_s : beat.onset_s + finder_.period_s(), beat_);
        const std::span<const float> samples = until_missing(reached);
        if (samples.empty()) {
            return;
        }
        const bool whole = followed && samples.size() == reached.size();
        const std::int64_t first = wave.index_at(beat.onset_s);
        const SampleExtent extent = extent_of(samples);
        const auto steepest =
            static_cast<std::size_t>((steepest_s_ - beat.onset_s) * wave.rate_hz());
        const auto peak =
            optical_ ? samples.begin() + static_cast<std::ptrdiff_t>(first_top(samples, steepest))
                     : std::ranges::find(samples, extent.max);
        if (!whole && peak + 1 == samples.end()) {
            return;  // The signal ends before the beat's peak.
        }
        const float foot = extent_of({samples.begin(), peak + 1}).min;
        beat.peak_s = wave.time_of(first + (peak - samples.begin()));
        beat.end_s = whole ? next_s : wave.time_of(first + std::ssize(samples));
        beat.artefact = whole ? Artefact::None : Artefact::Missing;
        beat.artefact = worst_artefact(*signal_, beat);
        const auto to_peak_s = static_cast<float>(beat.peak_s - beat.onset_s);
        const float mean = extent.sum / static_cast<float>(samples.size());
        const std::array features{*peak,
                                  foot,
                                  whole ? mean : kMissing,
                                  *peak - foot,
                                  whole ? static_cast<float>(next_s - beat.onset_s) : kMissing,
                                  static_cast<float>(steepest_s_ - beat.onset_s)};
        std::ranges::copy(features, &beat.features[first_feature_]);
        const std::array rise{1000 * to_peak_s,
                              peak != samples.begin() ? (*peak - foot) / to_peak_s : kMissing,
                              optical_ ? static_cast<float>(inverted_) : kMissing};
        std::ranges::copy(rise, &beat.features[first_feature_ + features.size()]);
        signal_->beats.push_back(std::move(beat));
    }

    Context* context_;
    Signal* signal_;
    bool optical_;
    UpstrokeFinder finder_;
    std::size_t first_feature_;
    double decided_s_ = 0;
    // Of the beat that waits for the next to end it.
    std::optional<double> onset_s_;
    double steepest_s_ = -1;
    /// Of the recent beats with Upstroke::doubtful.
    std::vector<double> doubtful_s_;
    // A fading sum of slope_asymmetry, and of its weights.
    double asymmetry_ = 0;
    double weight_ = 0;
    bool inverted_ = false;
    std::vector<float> searched_;
    std::vector<float> beat_;
};

class BeatStage final : public Stage {
public:
    explicit BeatStage(Context& context)
        : context_(context),
          column_(context.trend("hr")),
          interval_(context.beat_feature("interval_s")) {
        for (Signal& signal : context.all_signals()) {
            if (signal.pulsatile() && is_analysed(signal.info.role)) {
                trackers_.emplace_back(context, signal);
            }
        }
    }

    void on_tick(double now_s) override {
        if (now_s == std::floor(now_s) &&
            std::fmod(now_s, kSearchEverySeconds) == kSettleSeconds - kSearchEverySeconds) {
            for (BeatTracker& tracker : trackers_) {
                tracker.search();
            }
        }
    }

    /// The rate comes from the channel whose beats are the most even and fill most of the block.
    void on_block(TrendRow& row) override {
        Reading& rate = row.readings[column_];
        BlockBeats best;
        bool disturbed = false;
        bool doubtful = false;
        double fastest = 0;
        for (const BeatTracker& tracker : trackers_) {
            BlockBeats beats = beats_in(tracker.signal(), row.time_s);
            disturbed = disturbed || beats.disturbed;
            if (beats.score > kLeastRhythmScore) {
                doubtful = doubtful || tracker.is_doubtful(row.time_s);
                fastest = std::max(fastest, beats.rate);
            }
            if (beats.score > best.score) {
                best = std::move(beats);
            }
        }
        if (best.intervals_s.empty()) {
            rate = Reading::withheld(trackers_.empty() ? Cause::NoPulsatileSignal
                                                       : Cause::NoClearPulse);
            return;
        }
        rate = {best.rate};
        if (best.variation < 0.08) {
            even_rate_ = best.rate;
            even_at_s_ = row.time_s;
        } else if (disturbed && row.time_s - even_at_s_ <= 60 && !is_as_before(best.rate)) {
            // What shakes one line adds false beats to another. Most intervals are still true.
            const double usual = 60 / upper_median(best.intervals_s);
            rate = is_as_before(usual) ? Reading{usual} : Reading::withheld(Cause::NoClearPulse);
        }
        rate.qualify(best.caveats);
        // A channel that misses every other beat is the most even.
        if (doubtful || fastest > 1.8 * best.rate) {
            doubted_s_ = row.time_s;
            doubted_rate_ = best.rate;
        }
        // The signs come and go while the rhythm stays.
        if (row.time_s - doubted_s_ <= 60 && std::abs(best.rate / doubted_rate_ - 1) < 0.15) {
            rate.qualify(Cause::LowConfidence);
        }
    }

private:
    /// One channel's beats in a block.
    struct BlockBeats {
        std::vector<double> intervals_s;
        double rate = kNoValue;
        /// The intervals' standard deviation over their mean.
        double variation = 0;
        double score = kLeastRhythmScore;
        bool disturbed = false;
        Status caveats;
    };

    [[nodiscard]] bool is_as_before(double rate) const {
        return std::abs(rate / even_rate_ - 1) < 0.06;
    }

    [[nodiscard]] BlockBeats beats_in(Signal& signal, double end_s) const {
        BlockBeats found;
        found.intervals_s.reserve(32);
        found.caveats = overruling_of_beats(signal, end_s - kBlockSeconds, end_s);
        double sum_s = 0;
        double squares = 0;
        // A clipped pulse keeps its time, but a saturated PPG loses beats.
        const bool clipping_harmless = signal.info.role != Role::Ppg;
        for (Beat& beat : beats_of_block(signal, end_s)) {
            // Motion is marked after the beat was found.
            beat.artefact = worst_artefact(signal, beat);
            found.disturbed = found.disturbed || spoils_mean(beat.artefact);
            const double interval_s = beat.features[interval_];
            if (!std::isnan(interval_s) &&
                (beat.valid() || (beat.artefact == Artefact::Clipping && clipping_harmless) ||
                 context_.keep_artefacts())) {
                found.intervals_s.push_back(interval_s);
                sum_s += interval_s;
                squares += interval_s * interval_s;
            }
        }
        if (const auto count = static_cast<double>(found.intervals_s.size()); count >= 3) {
            found.rate = 60 * count / sum_s;
            found.variation = std::sqrt(std::max(0.0, count * squares / (sum_s * sum_s) - 1));
            found.score = std::min(0.85, sum_s / kBlockSeconds) - found.variation;
        }
        return found;
    }

    Context& context_;
    std::size_t column_;
    std::size_t interval_;
    std::vector<BeatTracker> trackers_;
    // Of the last block with an even rhythm.
    double even_rate_ = kNoValue;
    double even_at_s_ = kNoValue;
    // Of the last block whose rate may have been halved or doubled.
    double doubted_rate_ = kNoValue;
    double doubted_s_ = kNoValue;
};

}  // namespace

StageSpec beat_stage() {
    // BeatTracker writes the features in this order.
    return {
        .trends = {{"hr", "Heart rate", "/min",
                    "Mean rate of the block's beats, from the channel with the clearest pulse.",
                    0}},
        .beat_features = {{"max", "Peak", "", "The beat's highest value, in the channel's unit."},
                          {"min", "Foot", "", "The lowest value before the peak."},
                          {"mean", "Mean", "", "The mean over the beat."},
                          {"amplitude", "Amplitude", "", "Peak minus foot."},
                          {"interval_s", "Interval", "s", "From this onset to the next."},
                          {"upstroke_s", "Upstroke", "s", "From the onset to the steepest rise."},
                          {"ttp_ms", "Time to peak", "ms", "From the onset to the peak.", 0},
                          {"rise_slope", "Rise slope", "/s",
                           "Amplitude over time to peak, in the channel's unit a second.", 1},
                          {"inverted", "Inverted", "",
                           "1 where a PPG was negated to turn its pulses upwards.", 0}},
        .make = make_stage<BeatStage>,
        .name = "Beat detection"};
}

}  // namespace monro::dsp
