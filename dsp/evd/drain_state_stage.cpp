#include "dsp/evd/drain_state_stage.h"

#include "dsp/evd/open_drain_detector.h"
#include "dsp/evd/profile_setting.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace monro::dsp {
namespace {

constexpr double kSizeWindowSeconds = 2;

/// The RMS size of the pulse in the last 2 s: of means over 40 ms, less their mean over 0.6 s. That
/// leaves out noise, breathing and the fall of the mean as fluid drains.
double pulse_size(const Signal* signal, double now_s) {
    constexpr std::size_t half_width = 7;
    constexpr std::size_t most_means = 100;
    if (signal == nullptr || !signal->pulsatile()) {
        return kNoValue;
    }
    const auto samples = signal->raw.between(now_s - kSizeWindowSeconds, now_s);
    const auto group =
        static_cast<std::size_t>(std::max(1L, std::lround(0.04 * signal->raw.rate_hz())));
    const std::size_t count = std::min(most_means, samples.size() / group);
    std::array<double, most_means + 1> sums{};
    for (std::size_t i = 0; i < count; ++i) {
        float sum = 0;
        for (const float value : samples.subspan(i * group, group)) {
            sum += value;
        }
        sums[i + 1] = sums[i] + sum;
    }
    double power = 0;
    for (std::size_t i = half_width; i + half_width < count; ++i) {
        const double level =
            (sums[i + half_width + 1] - sums[i - half_width]) / (2 * half_width + 1);
        const double deviation = sums[i + 1] - sums[i] - level;
        power += deviation * deviation;
    }
    return std::sqrt(power / static_cast<double>(count - 2 * half_width)) /
           static_cast<double>(group);
}

/// A shrunken pulse may be marked as damped, and the stopcock's jolt as motion; both stay in.
bool hides_the_pulse(const Signal& signal, double to_s) {
    const double from_s = to_s - kSizeWindowSeconds;
    return signal.artefacts.overlaps(from_s, to_s) &&
           std::ranges::any_of(signal.artefacts.within(from_s, to_s), [](const Marks::Span& mark) {
               return mark.reason != Artefact::Damping && mark.reason != Artefact::Motion;
           });
}

class DrainStateStage final : public Stage {
public:
    explicit DrainStateStage(Context& context)
        : context_(context),
          icp_(context.find(Role::Icp)),
          abp_(context.find(Role::Abp)),
          column_(context.trend("drain_open")) {
        const std::string& marked = context.text(kEvdChannelSetting);
        if (icp_ != nullptr && icp_->pulsatile() && marked != "no") {
            detector_.emplace(marked == "yes" || icp_->info.through_evd ||
                              !context.text(kEvdProfileSetting).empty());
        }
    }

    void on_event(const Event& event) override {
        if (event.kind == event_kind::kDrainOpen || event.kind == event_kind::kDrainClosed) {
            set_open_ = event.kind == event_kind::kDrainOpen;
        } else if (event.kind == event_kind::kDrainAuto) {
            set_open_.reset();
        }
    }

    void on_tick(double now_s) override {
        const bool whole_second = now_s == std::floor(now_s);
        if (detector_ && whole_second) {
            detect(now_s);
        }
        const bool open = set_open_.value_or(looks_open());
        if (open) {
            context_.drain_open.add(now_s - kTickSeconds, now_s);
        }
        if (whole_second && context_.live_figures()) {
            context_.sink().on_figure(
                {.name = kDrainFigure,
                 .time_s = now_s,
                 .readings = {{"open", {open ? 1.0 : 0.0, set_open_ ? "set by staff" : "detected"}},
                              {"by_staff", {set_open_ ? 1.0 : 0.0}},
                              {"looks_open", {looks_open() ? 1.0 : 0.0}}}});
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
    [[nodiscard]] bool looks_open() const { return detector_ && detector_->open(); }

    void detect(double now_s) {
        // Artefacts are marked after this stage, up to a few seconds late.
        for (int back = 0; back < 3; ++back) {
            if (hides_the_pulse(*icp_, now_s - 1 - back)) {
                detector_->forget_icp(back);
            }
        }
        const bool was_open = detector_->open();
        const bool abp_spoilt = abp_ == nullptr || hides_the_pulse(*abp_, now_s);
        detector_->add(hides_the_pulse(*icp_, now_s) ? kNoValue : pulse_size(icp_, now_s),
                       abp_spoilt ? kNoValue : pulse_size(abp_, now_s));
        if (detector_->open() == was_open) {
            return;
        }
        if (!was_open && !set_open_) {
            context_.drain_open.add(std::max(0.0, now_s - OpenDrainDetector::kLagSeconds), now_s);
        }
        context_.sink().on_finding(
            {.time_s = now_s,
             .kind = was_open ? kDrainFoundClosed : kDrainFoundOpen,
             .text = was_open ? "the ICP pulse is back" : "the ICP pulse has shrunk",
             .channel = icp_->channel});
    }

    Context& context_;
    const Signal* icp_;
    const Signal* abp_;
    std::size_t column_;
    std::optional<OpenDrainDetector> detector_;
    std::optional<bool> set_open_;
};

}  // namespace

StageSpec drain_state_stage() {
    return {.trends =
                {{"drain_open", "Drain open", "",
                  "Share of the block in which the drain was open, by the waveform or by staff."}},
            .make = make_stage<DrainStateStage>};
}

}  // namespace monro::dsp
