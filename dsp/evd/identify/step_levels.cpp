#include "dsp/evd/identify/step_levels.h"

#include "core/signal/statistics.h"
#include "dsp/evd/identify/step_views.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr double kLevelBlockSeconds = 0.1;
// Over the whole test.
constexpr double kLeastDriftMmhg = 0.2;
// Of the step.
constexpr double kCoarsestShare = 0.03;
// A quiet reference may take only two values, and then shows no finer resolution than its step.
constexpr double kCoarsestMmhg = 1;

struct Rounding {
    double resolution = std::numeric_limits<double>::infinity();
    /// Noise that keeps the samples moving would let their mean see between the values.
    bool still = false;
};

Rounding rounding_of(const Series& series) {
    Rounding found;
    std::size_t unchanged = 0;
    for (std::size_t i = 1; i < series.values.size(); ++i) {
        const double change = std::abs(series.values[i] - series.values[i - 1]);
        found.resolution = change > 0 ? std::min(found.resolution, change) : found.resolution;
        unchanged += change == 0 ? 1 : 0;
    }
    found.still = 2 * unchanged > series.values.size();
    return found;
}

/// Means over a block, so that the reference's noise does not shrink the gain.
struct LevelBlock {
    double time_s = 0;
    double input_mmhg = 0;
    double output_mmhg = 0;
};

/// NaN where there is no sample.
double block_mean(const std::vector<double>& times_s, const std::vector<double>& values,
                  double from_s) {
    const auto at = [&](double time_s) {
        return values.begin() + (std::ranges::lower_bound(times_s, time_s) - times_s.begin());
    };
    const auto first = at(from_s);
    const auto end = at(from_s + kLevelBlockSeconds);
    return std::accumulate(first, end, 0.0) / static_cast<double>(end - first);
}

/// Two from before the step, and the last two thirds of what follows it.
void add_level_blocks(std::vector<LevelBlock>& blocks, const FoundStep& step,
                      const std::vector<double>& modelled) {
    const auto add = [&](double from_s, double ringing) {
        const double input = block_mean(step.input_times_s, step.input_values, from_s);
        const double output = block_mean(step.times_s, step.values, from_s) - ringing;
        if (std::isfinite(input + output)) {
            blocks.push_back(
                {step.halfway_s + from_s,
                 step.input_level_mmhg + (input - 0.5) * step.input_size_mmhg,
                 step.input_level_mmhg + step.excess_mmhg + (output - 0.5) * step.size_mmhg});
        }
    };
    add(step.times_s.front(), 0);
    add(step.times_s.front() + kLevelBlockSeconds, 0);
    const double end_s = step.times_s.back();
    for (int block = 1; block * kLevelBlockSeconds < end_s * 2 / 3; ++block) {
        const double from_s = end_s - block * kLevelBlockSeconds;
        add(from_s, block_mean(step.times_s, modelled, from_s) - 1);
    }
}

}  // namespace

ChannelMatch with_levels(ChannelMatch channels, const std::vector<FoundStep>& steps,
                         const ModeModel& model, std::span<const double> offsets_s,
                         std::span<const double> shares) {
    std::vector<LevelBlock> blocks;
    for (const FoundStep& step : steps) {
        if (step.input_s) {
            add_level_blocks(blocks, step, modelled_step(model, step.times_s, offsets_s, shares));
        }
    }
    const PairMoments by_input =
        moments_of(blocks, &LevelBlock::input_mmhg, &LevelBlock::output_mmhg);
    const PairMoments by_time = moments_of(blocks, &LevelBlock::time_s, &LevelBlock::output_mmhg);
    const double shared = moments_of(blocks, &LevelBlock::input_mmhg, &LevelBlock::time_s).xy;
    const double determinant = by_input.xx * by_time.xx - shared * shared;
    if (blocks.size() < 5 || !(determinant > 0)) {
        throw Error("the levels are too short to compare; hold each for 2 s");
    }
    channels.gain = (by_input.xy * by_time.xx - by_time.xy * shared) / determinant;
    channels.offset_mmhg = by_input.mean_y - channels.gain * by_input.mean_x;
    const double drift = (by_time.xy * by_input.xx - by_input.xy * shared) / determinant;
    const double scatter =
        std::max(0.0, by_input.yy - channels.gain * by_input.xy - drift * by_time.xy) /
        (by_input.count - 3);
    // Student's t for the blocks of one step.
    channels.gain_margin = 2.2 * std::sqrt(scatter * by_time.xx / determinant);
    const auto [first, last] = std::ranges::minmax(blocks, {}, &LevelBlock::time_s);
    if (std::abs(drift) > std::max(4 * std::sqrt(scatter * by_input.xx / determinant),
                                   kLeastDriftMmhg / (last.time_s - first.time_s))) {
        channels.drift_mmhg_per_min = 60 * drift;
        channels.offset_at_s = by_time.mean_x;
    }
    return channels;
}

void allow_for_rounding(Identification& found, const Series& output, const Series& input) {
    const auto [resolution, still] = rounding_of(output);
    const double share = resolution / std::abs(found.steps.front().size_mmhg);
    if (found.channels) {
        const Rounding reference = rounding_of(input);
        const double step_mmhg = std::abs(found.steps.front().size_mmhg / found.channels->gain);
        found.channels->gain_margin +=
            (still ? share : 0) +
            (reference.still ? std::min(reference.resolution, kCoarsestMmhg) / step_mmhg : 0);
    }
    if (share > kCoarsestShare) {
        found.warnings.push_back(fmt::format(
            "the samples are rounded to {:.2g} mmHg, {:.0f}% of the step, so the profile may be "
            "further off than its band says; record more finely, or use a larger step",
            resolution, 100 * share));
    }
}

}  // namespace monro::dsp
