#include "dsp/cabv/triangle.h"
#include "dsp/filter/filter.h"
#include "dsp/pulse/stage_specs.h"

#include <array>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr double kCabvRateHz = 200;
// Either side of a beat, for the filter to settle and to find the next minimum.
constexpr double kPaddingSeconds = 0.6;

/// Catmull-Rom, on the 200 Hz grid that starts at `from_s`. Empty if a sample is missing.
std::vector<double> resample_cubic(const Trace& wave, double from_s, double to_s) {
    const std::int64_t first = wave.index_at(from_s) - 2;
    const auto samples = wave.span(first, wave.index_at(to_s) + 3);
    std::vector<double> even;
    if (std::ranges::any_of(samples, [](float value) { return std::isnan(value); })) {
        return even;
    }
    for (int i = 0; from_s + i / kCabvRateHz < to_s; ++i) {
        const double position =
            (from_s + i / kCabvRateHz) * wave.rate_hz() - static_cast<double>(first);
        const double x = position - std::floor(position);
        const float* near = &samples[static_cast<std::size_t>(position)];
        const double a = near[-1];
        const double b = near[0];
        const double c = near[1];
        const double d = near[2];
        even.push_back(
            b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a))));
    }
    return even;
}

std::optional<CabvPulse> cabv_of_beat(const Trace& wave, const Beat& beat) {
    static const Sections low_pass = chebyshev_low_pass(8, 0.05, 12, kCabvRateHz);
    std::vector<double> flow =
        resample_cubic(wave, beat.onset_s - kPaddingSeconds, beat.end_s + kPaddingSeconds);
    if (flow.empty()) {
        return std::nullopt;
    }
    filter_zero_phase(low_pass, flow);
    const auto onset = flow.begin() + std::lround(kPaddingSeconds * kCabvRateHz);
    const auto end = onset + std::lround((beat.end_s - beat.onset_s) * kCabvRateHz);
    const double mean = std::accumulate(onset, end, 0.0) / static_cast<double>(end - onset);
    double volume = 0;
    for (double& value : flow) {
        value = volume += (value - mean) / kCabvRateHz;
    }
    // Volume is least where the upstroke passes the mean flow.
    const std::ptrdiff_t search = std::min<std::ptrdiff_t>((end - onset) / 3, 60);
    return compare_with_triangle(
        {std::min_element(onset, onset + search), std::min_element(end, end + search) + 1});
}

class CabvStage final : public Stage {
public:
    explicit CabvStage(Context& context)
        : context_(context),
          columns_{context.trend("cabv_maud"), context.trend("cabv_maud_2")},
          feature_(context.beat_feature("cabv_maud")) {}

    void on_block(TrendRow& row) override {
        shown_.reset();
        for (std::size_t side = 0; side < columns_.size(); ++side) {
            Signal* cbfv = context_.find(Role::Cbfv, side);
            std::string lacking = why_no_pulses(cbfv, Role::Cbfv);
            row.readings[columns_[side]] = lacking.empty() ? measure(*cbfv, row.time_s, side == 0)
                                                           : Reading::withheld(std::move(lacking));
        }
        note_ = row.readings[columns_[0]].note;
        if (context_.live_figures()) {
            finish(row.time_s);
        }
    }

    void finish(double end_s) override {
        Figure figure{.name = "cabv_pulse", .time_s = end_s, .note = note_};
        if (shown_ && note_.empty()) {
            figure.curves["pulse"] = shown_->points;
            figure.readings["apex"].value =
                static_cast<double>(shown_->apex) / static_cast<double>(shown_->points.size() - 1);
        }
        context_.sink().on_figure(figure);
    }

private:
    Reading measure(Signal& cbfv, double end_s, bool shown) {
        double sum = 0;
        int count = 0;
        for (Beat& beat : beats_of_block(cbfv, end_s)) {
            const bool usable =
                beat.valid() || (context_.keep_artefacts() && beat.artefact != Artefact::Missing);
            std::optional<CabvPulse> pulse =
                usable ? cabv_of_beat(cbfv.wave(), beat) : std::nullopt;
            // A pulse that dips well under its own ends is two beats, or none.
            if (pulse && std::ranges::min(pulse->points) > -0.1) {
                beat.features[feature_] = static_cast<float>(pulse->maud);
                sum += pulse->maud;
                ++count;
                if (shown) {
                    shown_ = std::move(pulse);
                }
            }
        }
        return count >= 3 ? Reading{sum / count, {}} : Reading::withheld(why_no_beats(cbfv, end_s));
    }

    Context& context_;
    std::array<std::size_t, 2> columns_;
    std::size_t feature_;
    std::optional<CabvPulse> shown_;
    std::string note_;
};

}  // namespace

StageSpec cabv_stage() {
    const Quantity maud{
        "cabv_maud", "CaBV mAUD", "",
        "Mean distance of the blood-volume pulse above the rising side of its triangle.", 3};
    return {.trends = {maud,
                       {"cabv_maud_2", "CaBV mAUD, second side", "",
                        "The same for the second CBFV channel.", 3}},
            .beat_features = {maud},
            .make = make_stage<CabvStage>};
}

}  // namespace monro::dsp
