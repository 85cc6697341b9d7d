#include "dsp/evd/identify/release_identification.h"

#include "dsp/evd/identify/test_signals.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <numbers>
#include <numeric>

namespace monro::dsp {
namespace {

// Longer windows take in more of the pulse than a parabola can follow.
constexpr double kCyclesFitted = 3;
constexpr double kLeastReleaseFitPercent = 60;

struct Release {
    /// From halfway down, scaled so that the level before is 0 and the first trough 1.
    FoundStep ringing;
    double cycle_s = 0;
    bool saturated = false;
};

double swing_of(std::span<const float> samples) {
    const auto [least, most] = std::ranges::minmax(samples);
    return most - least;
}

/// The next extreme in a direction (1 up, -1 down) from which the wave comes back by `margin`.
std::optional<std::size_t> next_turn(const Series& series, std::size_t from, double direction,
                                     double margin) {
    const std::size_t end =
        std::min(series.values.size(), from + static_cast<std::size_t>(0.3 * series.rate_hz));
    std::size_t turn = from;
    for (std::size_t i = from; i < end; ++i) {
        const double gain = direction * (series.values[i] - series.values[turn]);
        if (gain < -margin) {
            return turn;
        }
        turn = gain > 0 ? i : turn;
    }
    return std::nullopt;
}

/// Noise shows after the release but not before it, and is not mere quantisation.
bool is_saturated(const Series& series, double at_s, double fall) {
    const auto late = samples_between(series, at_s + 0.6, at_s + 1.3);
    double roughness = 0;
    for (std::size_t i = 2; i < late.size(); ++i) {
        roughness +=
            std::abs(late[i] - 2 * late[i - 1] + late[i - 2]) / static_cast<double>(late.size());
    }
    std::size_t repeats = 0;
    for (std::size_t i = late.size() / 2; i + 1 < late.size(); ++i) {
        repeats += late[i] == late[i + 1] ? 1 : 0;
    }
    return swing_of(samples_between(series, at_s - 0.4, at_s - 0.1)) == 0 &&
           roughness > 0.006 * fall && repeats < late.size() / 5;
}

/// A mean over one cycle hides the ringing, and shows a pulse.
bool lands_on_a_pulse(const Series& series, double at_s, double cycle_s, double fall) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    for (int piece = 0; piece < 20; ++piece) {
        const double from_s = at_s + 2 * cycle_s + 0.05 * piece;
        const double level = level_between(series, from_s, from_s + cycle_s);
        low = std::min(low, level);
        high = std::max(high, level);
    }
    return high - low > 0.1 * fall;
}

/// `steep` is a sample from which the pressure falls fast.
std::optional<Release> release_at(const Series& series, std::size_t steep, double range) {
    const double at_s = static_cast<double>(steep) / series.rate_hz;
    if (at_s < 0.2 || at_s + 0.6 > length_of(series) ||
        std::isnan(level_between(series, at_s - 0.2, at_s + 1.3))) {
        return std::nullopt;
    }
    const double top = level_between(series, at_s - 0.16, at_s - 0.06);
    const auto trough = next_turn(series, steep, -1, 0.05 * range);
    const auto peak = trough ? next_turn(series, *trough, 1, 0.01 * range) : std::nullopt;
    if (!peak) {
        return std::nullopt;
    }
    const double fall = top - series.values[*trough];
    const auto flat = static_cast<std::size_t>(0.029 * series.rate_hz) + 1;
    const bool clipped = swing_of(std::span(series.values).subspan(*trough, flat + 1)) == 0;
    // Ringing comes back part of the way, about as fast as it fell; a pulse or another flush does
    // not.
    const bool rings =
        *peak - *trough <= 3 * (*trough - steep) && series.values[*peak] < top - 0.2 * fall;
    const double cycle_s = 2 * static_cast<double>(*peak - *trough) / series.rate_hz;
    const bool saturated = is_saturated(series, at_s, fall);
    if (clipped || !rings || fall < 0.4 * range ||
        !(saturated || lands_on_a_pulse(series, at_s, cycle_s, fall)) ||
        swing_of(samples_between(series, at_s - 0.16, at_s - 0.06)) > 0.1 * fall) {
        return std::nullopt;
    }
    std::size_t first = steep;
    while (series.values[first] > top - fall / 2) {
        ++first;
    }
    const double first_s = static_cast<double>(first) / series.rate_hz;
    Release release{
        {.halfway_s = series.start_s + first_s, .size_mmhg = -fall}, cycle_s, saturated};
    const double window_s = std::max(kCyclesFitted * cycle_s, 20 / series.rate_hz);
    for (const float value : samples_between(series, first_s, first_s + window_s)) {
        release.ringing.times_s.push_back(static_cast<double>(release.ringing.values.size()) /
                                          series.rate_hz);
        release.ringing.values.push_back((top - value) / fall);
    }
    return release;
}

std::vector<Release> find_releases(const Series& series) {
    float least = std::numeric_limits<float>::infinity();
    float most = -least;
    for (const float value : series.values) {
        least = std::min(least, value);
        most = std::max(most, value);
    }
    const double range = most - least;
    const auto reach = static_cast<std::size_t>(std::max(2.0, 0.024 * series.rate_hz));
    std::vector<Release> releases;
    for (std::size_t i = 0; range >= 1 && i + reach < series.values.size(); ++i) {
        if (series.values[i] > least + 0.6 * range &&
            series.values[i] - series.values[i + reach] > 0.2 * range) {
            if (std::optional<Release> release = release_at(series, i, range)) {
                releases.push_back(*std::move(release));
            }
            i += static_cast<std::size_t>(0.5 * series.rate_hz);
        }
    }
    return releases;
}

/// A damped sine on a parabola, whose five sizes are fitted to every `stride`-th sample.
std::vector<double> fitted_ringing(const FoundStep& ringing, const DrainMode& mode,
                                   std::size_t stride) {
    using Terms = Eigen::Matrix<double, 5, 1>;
    const double omega = 2 * std::numbers::pi * mode.natural_hz;
    const double ringing_omega = omega * std::sqrt(std::max(0.01, 1 - mode.damping * mode.damping));
    std::vector<Terms> terms;
    Eigen::Matrix<double, 5, 5> products = Eigen::Matrix<double, 5, 5>::Identity() * 1e-12;
    Terms matches = Terms::Zero();
    for (std::size_t i = 0; i < ringing.values.size(); ++i) {
        const double time_s = ringing.times_s[i];
        const double share = time_s / ringing.times_s.back();
        const std::complex<double> wave =
            std::polar(std::exp(-mode.damping * omega * time_s), ringing_omega * time_s);
        terms.emplace_back(wave.real(), wave.imag(), 1, share, share * share);
        if (i % stride == 0) {
            products += terms.back() * terms.back().transpose();
            matches += terms.back() * ringing.values[i];
        }
    }
    const Terms sizes = products.ldlt().solve(matches);
    std::vector<double> fitted;
    std::ranges::transform(terms, std::back_inserter(fitted),
                           [&](const Terms& term) { return term.dot(sizes); });
    return fitted;
}

/// The halves are alternate samples.
std::vector<double> ringing_error(const std::vector<FoundStep>& all, const DrainMode& mode,
                                  TestPart part) {
    const std::size_t stride = part == TestPart::Whole ? 1 : 2;
    std::vector<double> error;
    for (const FoundStep& ringing : all) {
        const std::vector<double> fitted = fitted_ringing(ringing, mode, stride);
        for (std::size_t i = part == TestPart::Validation ? 1 : 0; i < fitted.size(); i += stride) {
            error.push_back(ringing.values[i] - fitted[i]);
        }
    }
    return error;
}

double validation_spread(const std::vector<FoundStep>& all) {
    double power = 0;
    for (const FoundStep& ringing : all) {
        const double mean = std::reduce(ringing.values.begin(), ringing.values.end()) /
                            static_cast<double>(ringing.values.size());
        for (std::size_t i = 1; i < ringing.values.size(); i += 2) {
            power += (ringing.values[i] - mean) * (ringing.values[i] - mean);
        }
    }
    return std::sqrt(power);
}

}  // namespace

std::optional<ReleaseFit> identify_from_releases(const Series& output) {
    const std::vector<Release> releases = find_releases(output);
    if (releases.empty()) {
        return std::nullopt;
    }
    Identification found{.repeats = static_cast<int>(releases.size())};
    double cycle_s = 0;
    for (const Release& release : releases) {
        found.steps.push_back(release.ringing);
        cycle_s += release.cycle_s / found.repeats;
    }
    const OutputError error = [&](const ModeModel& model, TestPart part) {
        return ringing_error(found.steps, model.modes.front(), part);
    };
    const ModeFit fit = fit_modes(error, {{{1 / cycle_s, 0.25}}}, 2);
    const DrainMode mode = fit.model.modes.front();
    take_fit(found, fit, validation_spread(found.steps), mode.natural_hz);
    found.step = {.times_s = found.steps.front().times_s,
                  .measured = found.steps.front().values,
                  .fitted = fitted_ringing(found.steps.front(), mode, 1)};
    found.warnings.emplace_back(
        "released from a saturated level or onto a pulse, so only the first mode was fitted; for "
        "correction, repeat the test on the bench with a step inside the input range");
    if (found.fit_percent < kLeastReleaseFitPercent || mode.damping > 0.6) {
        return std::nullopt;
    }
    judge(found);
    return ReleaseFit{std::move(found), std::ranges::any_of(releases, &Release::saturated)};
}

}  // namespace monro::dsp
