#include "dsp/calibration/repeat_trial.h"

#include "dsp/calibration/filtered.h"
#include "dsp/evd/corrector.h"
#include "dsp/evd/identify/step_views.h"
#include "dsp/evd/identify/test_signals.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr double kLargestRepeatErrorPercent = 15;

/// On the series' own clock.
struct HeldSpan {
    double from_s = 0;
    double to_s = 0;
    /// The ends are corrected, but not judged.
    double edge_s = 0;
    const FoundStep* step = nullptr;
};

Series cut_out(const Series& series, double from_s, double to_s) {
    const auto samples = samples_between(series, from_s - series.start_s, to_s - series.start_s);
    return {series.start_s +
                static_cast<double>(samples.data() - series.values.data()) / series.rate_hz,
            series.rate_hz,
            {samples.begin(), samples.end()}};
}

double spread_about_mean(std::span<const float> values) {
    const double mean =
        std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    return std::sqrt(std::accumulate(
        values.begin(), values.end(), 0.0,
        [mean](double sum, float value) { return sum + (value - mean) * (value - mean); }));
}

HeldSpan held_span(const DrainTest& test, const Identification& found) {
    if (found.free_ringing) {
        throw Error("what a release applied is not known");
    }
    if (test.steps) {
        const FoundStep& step = *std::find_if(found.steps.rbegin(), found.steps.rend(),
                                              [](const FoundStep& each) { return !each.outlier; });
        return {step.halfway_s + step.times_s.front(),
                step.halfway_s + std::min(1.3, step.times_s.back()), 0.1, &step};
    }
    // What comes before it must be long enough to be fitted.
    constexpr int earliest_s = 6;
    constexpr int length_s = 2;
    HeldSpan held;
    double strongest = 0;
    for (int from_s = earliest_s;
         from_s + length_s <= std::min(length_of(test.output), length_of(test.input)); ++from_s) {
        const double spread =
            spread_about_mean(samples_between(test.output, from_s, from_s + length_s));
        if (spread > strongest &&
            !std::isnan(level_between(test.input, from_s, from_s + length_s))) {
            strongest = spread;
            held = {test.output.start_s + from_s, test.output.start_s + from_s + length_s, 0.4};
        }
    }
    return held;
}

std::complex<double> pulse_band(double hz) {
    return 0.5 + 0.5 * std::cos(std::numbers::pi * std::clamp((hz - 8) / 4, 0.0, 1.0));
}

/// The reference at the times of `like`, as the output's channel would have recorded it.
Series reference_like(Series like, const Series& input, const ChannelMatch& channels) {
    const double delay_s = channels.delay_removed ? channels.delay_s : 0;
    const auto last = static_cast<double>(input.values.size() - 1);
    for (std::size_t i = 0; i < like.values.size(); ++i) {
        const double time_s = like.start_s + static_cast<double>(i) / like.rate_hz - delay_s;
        const double place = std::clamp((time_s - input.start_s) * input.rate_hz, 0.0, last);
        const double value = std::lerp(input.values[static_cast<std::size_t>(place)],
                                       input.values[static_cast<std::size_t>(std::ceil(place))],
                                       static_cast<float>(place - std::floor(place)));
        const double drift = channels.drift_mmhg_per_min * (time_s - channels.offset_at_s) / 60;
        like.values[i] = static_cast<float>(channels.gain * value + channels.offset_mmhg + drift);
    }
    return like;
}

double error_percent(const Series& wave, const Series& applied) {
    double squares = 0;
    for (std::size_t i = 0; i < wave.values.size(); ++i) {
        squares += std::pow(wave.values[i] - applied.values[i], 2);
    }
    return 100 * std::sqrt(squares) / spread_about_mean(applied.values);
}

/// Without a reference the step's time is not known, so it is put where it is nearest to
/// `corrected`.
Series nearest_step(const Series& corrected, const HeldSpan& held, const Identification& found) {
    const double level =
        level_between(corrected, length_of(corrected) - 0.4, length_of(corrected) - held.edge_s);
    std::vector<double> times_s;
    times_s.reserve(corrected.values.size());
    for (std::size_t i = 0; i < corrected.values.size(); ++i) {
        times_s.push_back(corrected.start_s + static_cast<double>(i) / corrected.rate_hz -
                          held.step->halfway_s);
    }
    Series step = corrected;
    std::ranges::transform(
        modelled_step({{}, 0, found.valve_lag_s, found.valve_ramp_s}, times_s), step.values.begin(),
        [&](double share) {
            return static_cast<float>(level + (share - 1) * held.step->size_mmhg);
        });
    Series best;
    double least = std::numeric_limits<double>::infinity();
    for (int early_ms = 0; early_ms < 200; ++early_ms) {
        Series moved = filtered(step, [early_ms](double hz) {
            return pulse_band(hz) * std::polar(1.0, 2 * std::numbers::pi * hz * early_ms / 1000);
        });
        if (const double error = error_percent(moved, corrected); error < least) {
            least = error;
            best = std::move(moved);
        }
    }
    return best;
}

RepeatTrial correct_span(const EvdProfile& profile, const DrainTest& test,
                         const Identification& found, const HeldSpan& held) {
    const Series raw = thin_for_fitting(cut_out(test.output, held.from_s, held.to_s));
    const Series input = thin_for_fitting(cut_out(test.input, held.from_s - 0.2, held.to_s + 0.2));
    if (raw.values.empty() || (found.channels && input.values.empty())) {
        throw Error("the two pressures do not overlap");
    }
    const Series corrected =
        filtered(correct_series(raw, profile, CorrectionMethod::Band), pulse_band);
    const Series applied = found.channels
                               ? filtered(reference_like(raw, input, *found.channels), pulse_band)
                               : nearest_step(corrected, held, found);
    if (applied.values.empty() || std::ranges::any_of(applied.values, is_missing)) {
        throw Error("samples are missing there");
    }
    const auto judged = [&](const Series& wave) {
        return cut_out(wave, held.from_s + held.edge_s, held.to_s - held.edge_s);
    };
    RepeatTrial trial{"", judged(applied), judged(filtered(raw, pulse_band)), judged(corrected)};
    trial.assumed = !found.channels;
    trial.gain = found.channels.value_or(ChannelMatch()).gain;
    trial.measured_error_percent = error_percent(trial.measured, trial.applied);
    trial.corrected_error_percent = error_percent(trial.corrected, trial.applied);
    return trial;
}

Identification identify_test(const DrainTest& test, int poles) {
    if (!test.steps && test.input.values.empty()) {
        throw Error("this test needs a reference pressure; choose its channel and fit again");
    }
    return (test.steps ? identify_from_steps : identify_from_pair)(test.output, test.input, poles);
}

DrainTest without_span(DrainTest test, const HeldSpan& held) {
    const auto samples = samples_between(test.output, held.from_s - test.output.start_s,
                                         held.to_s - test.output.start_s);
    const auto first = test.output.values.begin() + (samples.data() - test.output.values.data());
    if (test.steps) {
        test.output.values.erase(first, test.output.values.end());
    } else {
        std::fill_n(first, samples.size(), kMissing);
    }
    return test;
}

}  // namespace

FittedTest fit_test(const DrainTest& test, int poles) {
    FittedTest fitted{identify_test(test, poles), {}};
    Identification& found = fitted.found;
    try {
        const HeldSpan held = held_span(test, found);
        if (test.steps && found.repeats < 2) {
            throw Error("it takes two steps or more");
        }
        const Identification rest = identify_test(without_span(test, held), poles);
        fitted.repeat = correct_span(
            {"", denominator_of(rest.modes)}, test,
            rest.channels.has_value() == found.channels.has_value() ? rest : found, held);
    } catch (const Error& error) {
        fitted.repeat.problem = error.what();
        return fitted;
    }
    found.repeat_error_percent = fitted.repeat.corrected_error_percent;
    // At a resonance a sweep is off by several times its size, and the fit has a hole just there.
    if (fitted.repeat.corrected_error_percent >
        std::max(kLargestRepeatErrorPercent, fitted.repeat.measured_error_percent / 10)) {
        found.warnings.push_back("a repeat that the fit did not use is " +
                                 describe_repeat(fitted.repeat) +
                                 "; the line changed during the test, or the test is too noisy");
    }
    return fitted;
}

RepeatTrial try_on_repeat(const EvdProfile& profile, const DrainTest& test,
                          const Identification& found) {
    try {
        return correct_span(profile, test, found, held_span(test, found));
    } catch (const Error& error) {
        return {.problem = error.what()};
    }
}

std::string describe_repeat(const RepeatTrial& trial) {
    if (!trial.problem.empty()) {
        return "not tried: " + trial.problem;
    }
    return fmt::format("off by {:.0f}% as measured, and by {:.1f}% corrected{}{}",
                       trial.measured_error_percent, trial.corrected_error_percent,
                       trial.assumed ? ", from an assumed step" : "",
                       std::abs(trial.gain - 1) > 0.05
                           ? fmt::format(", apart from the gain: it stays at {:.0f}% of its size",
                                         100 * trial.gain)
                           : "");
}

}  // namespace monro::dsp
