#include "dsp/pulse/stage_specs.h"
#include "dsp/stage/extent.h"

namespace monro::dsp {
namespace {

constexpr double kJudgedSeconds = 1;
// A line takes about this long to reach, and to leave, a flush or a zero.
constexpr double kMarginSeconds = 1;

/// True where the top of the wave is cut flat. Only a high, tall pulse can tell that from the flat
/// tops of coarse quantisation.
bool is_cut_flat(std::span<const float> samples, const SampleExtent& seen, double rate_hz) {
    const auto flat = std::max<std::ptrdiff_t>(4, std::lround(0.045 * rate_hz));
    const bool telling =
        seen.max - seen.min > 8 || std::ranges::count(samples, seen.max) > std::ssize(samples) / 3;
    return telling && !std::ranges::search_n(samples, flat, seen.max).empty();
}

/// Only what no patient can produce: a high ICP or a low ABP is never an artefact by its level.
Artefact judge_second(const Signal& signal, std::span<const float> samples) {
    const SampleExtent seen = extent_of(samples);
    if (seen.min > seen.max) {
        return Artefact::None;
    }
    const float swing = seen.max - seen.min;
    if (signal.info.role == Role::Abp) {
        if (seen.max >= 280 || (seen.min > 200 && swing < 10 && signal.pulsatile())) {
            return Artefact::Flush;
        }
        if (seen.max < 10 && swing < 3) {
            return seen.min > -5 ? Artefact::Zeroing : Artefact::Disconnection;
        }
        return seen.min < 0 ? Artefact::Impossible : Artefact::None;
    }
    if (seen.min < -40 || seen.max > 200) {
        return Artefact::Impossible;
    }
    if (signal.pulsatile() && swing < 0.25F && std::abs(seen.min + seen.max) < 0.6F) {
        return Artefact::Zeroing;
    }
    return signal.pulsatile() && seen.max >= 40 && is_cut_flat(samples, seen, signal.raw.rate_hz())
               ? Artefact::Clipping
               : Artefact::None;
}

class QualityStage final : public Stage {
public:
    explicit QualityStage(Context& context)
        : context_(context), open_(context.info().channels.size()) {}

    void on_event(const Event& event) override {
        if (event.kind != event_kind::kArtefact) {
            return;
        }
        for (Signal& signal : context_.all_signals()) {
            if (event.channel.value_or(signal.channel) == signal.channel) {
                signal.artefacts.add(event.time_s, event.time_s + event.duration_s);
            }
        }
    }

    void on_tick(double now_s) override {
        if (now_s < judged_s_ + kJudgedSeconds) {
            return;
        }
        for (Signal& signal : context_.all_signals()) {
            if (signal.info.role == Role::Abp || signal.info.role == Role::Icp) {
                note(signal, judge_second(signal, signal.raw.between(judged_s_, now_s)), now_s);
            }
        }
        judged_s_ = now_s;
    }

private:
    void note(Signal& signal, Artefact found, double now_s) {
        Marks::Span& open = open_[signal.channel];
        if (open.to_s > 0 && open.reason != found) {
            context_.sink().on_finding({.time_s = open.from_s,
                                        .duration_s = open.to_s - open.from_s,
                                        .kind = event_kind::kArtefact,
                                        .text = std::string(artefact_name(open.reason)),
                                        .channel = signal.channel});
            open = {};
        }
        if (found != Artefact::None) {
            const double margin_s = found == Artefact::Clipping ? 0 : kMarginSeconds;
            open = {open.to_s > 0 ? open.from_s : std::max(0.0, judged_s_ - margin_s),
                    now_s + margin_s, found};
            signal.artefacts.add(open.from_s, open.to_s, found);
        }
    }

    Context& context_;
    /// By channel, the artefact that is going on; it ends at 0 where there is none.
    std::vector<Marks::Span> open_;
    double judged_s_ = 0;
};

}  // namespace

StageSpec quality_stage() {
    return {.make = make_stage<QualityStage>};
}

}  // namespace monro::dsp
