#include "dsp/selection/span_survey.h"

#include <algorithm>
#include <bit>

namespace monro::dsp {
namespace {

constexpr double kLongestSegmentSeconds = 900;
constexpr std::size_t kShortestSegment = 16;
/// Slow signals, such as trends, may have segments this long however much time they take.
constexpr double kSlowSegment = 1024;
constexpr double kLongestSegment = 1 << 20;

}  // namespace

SpanSurvey::SpanSurvey(SurveyPlan plan)
    : plan_(std::move(plan)), placer_(plan_.rate_hz), pulse_(plan_.rate_hz, plan_.beats) {
    std::ranges::sort(plan_.left_out, {}, &Period::from_s);
    step_sums_.resize(static_cast<std::size_t>(std::ceil(plan_.span.to_s / plan_.step_s) -
                                               std::floor(plan_.span.from_s / plan_.step_s)));
    step_counts_ = step_sums_;
    const double longest =
        std::min(plan_.span.length_s() * plan_.rate_hz / 4,
                 std::clamp(kLongestSegmentSeconds * plan_.rate_hz, kSlowSegment, kLongestSegment));
    for (std::size_t size = std::bit_floor(static_cast<std::size_t>(longest));
         size >= kShortestSegment && spectra_.size() < 3; size /= 8) {
        spectra_.emplace_back(plan_.rate_hz, size);
    }
}

SampleBlock SpanSurvey::keep(const SampleBlock& block) {
    const auto index_at = [&](double time_s) {
        const double position = block.rate_hz > 0 ? (time_s - block.start_s) * block.rate_hz - 1e-4
                                                  : static_cast<double>(block.start_s < time_s);
        return static_cast<std::ptrdiff_t>(
            std::clamp(std::ceil(position), 0.0, static_cast<double>(block.values.size())));
    };
    const std::ptrdiff_t first = index_at(plan_.span.from_s);
    const std::ptrdiff_t end = index_at(plan_.span.to_s);
    kept_.assign(block.values.begin() + first, block.values.begin() + end);
    const std::vector<Period>& bad = plan_.left_out;
    while (next_left_out_ < bad.size() && bad[next_left_out_].to_s < block.start_s) {
        ++next_left_out_;
    }
    for (std::size_t i = next_left_out_; i < bad.size() && bad[i].from_s <= block.end_s(); ++i) {
        const std::ptrdiff_t from = std::clamp(index_at(bad[i].from_s), first, end);
        const std::ptrdiff_t to = std::clamp(index_at(bad[i].to_s), from, end);
        std::fill(kept_.begin() + (from - first), kept_.begin() + (to - first), kMissing);
    }
    return {block.channel, block.time_of(static_cast<std::size_t>(first)), block.rate_hz, kept_};
}

void SpanSurvey::on_samples(const SampleBlock& block) {
    const SampleBlock kept = keep(block);
    if (kept.values.empty()) {
        return;
    }
    values_.add(kept.values);
    const double start =
        kept.start_s / plan_.step_s - std::floor(plan_.span.from_s / plan_.step_s) + 1e-6;
    const double stride = kept.rate_hz > 0 ? 1 / (kept.rate_hz * plan_.step_s) : 0;
    for (std::size_t i = 0; i < kept.values.size(); ++i) {
        const auto step =
            static_cast<std::size_t>(std::max(0.0, start + static_cast<double>(i) * stride));
        if (step < step_sums_.size() && std::isfinite(kept.values[i])) {
            step_sums_[step] += kept.values[i];
            ++step_counts_[step];
        }
    }
    if (plan_.rate_hz <= 0) {
        return;
    }
    const GridPlacer::Placed placed = placer_.place(kept);
    if (placed.values.empty()) {
        return;
    }
    for (WelchSpectrum& spectrum : spectra_) {
        if (placed.first != next_index_) {
            spectrum.restart();
        }
        spectrum.add(placed.values);
    }
    next_index_ = placed.first + std::ssize(placed.values);
    pulse_.add(placed.first, placed.values);
}

SpanDescription SpanSurvey::finish() {
    SpanDescription description{.values = std::move(values_), .pulse = pulse_.result()};
    const double covered_s = description.values.count() / plan_.rate_hz;
    if (plan_.rate_hz > 0) {
        description.coverage = std::min(1.0, covered_s / plan_.span.length_s());
    }
    for (const WelchSpectrum& spectrum : spectra_) {
        description.spectrum = spectrum.result();
        // Each segment adds half its length: this asks that they reach over half of the samples.
        if (description.spectrum.segments * description.spectrum.segment_s >= covered_s) {
            break;
        }
    }
    const double least = std::max(1.0, plan_.step_s * plan_.rate_hz / 2);
    for (std::size_t i = 0; i < step_sums_.size(); ++i) {
        description.step_means.push_back(step_counts_[i] >= least ? step_sums_[i] / step_counts_[i]
                                                                  : kNoValue);
    }
    return description;
}

}  // namespace monro::dsp
