#include "dsp/evd/identify/release_identification.h"

#include "core/signal/statistics.h"
#include "dsp/evd/identify/test_signals.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <numbers>
#include <numeric>

namespace monro::dsp {
namespace {

// Later cycles hold more of the pulse than of the ringing.
constexpr double kCyclesFitted = 3;
constexpr int kPulseTerms = 6;
constexpr double kLeastReleaseFitPercent = 40;
// Anything faster is noise or hum.
constexpr double kFastestRingingHz = 45;
// A smaller step can be made to fit the input range, and is refused if it is clipped.
constexpr double kLeastFlushMmhg = 50;

struct Release {
    /// From just before the first trough, or from the end of any clipping, scaled so that the
    /// level before is 0 and the first trough 1.
    FoundStep ringing;
    double cycle_s = 0;
    bool saturated = false;
    bool disturbed = false;
    std::optional<DrainMode> classical;
};

double swing_of(std::span<const float> samples) {
    const auto [least, most] = std::ranges::minmax(samples);
    return most - least;
}

/// The next extreme in a direction (1 up, -1 down) from which the wave comes back by `margin`.
/// It must hold for 12 ms, which noise on a slope does not.
std::optional<std::size_t> next_turn(const Series& series, std::size_t from, double direction,
                                     double margin) {
    const std::size_t end =
        std::min(series.values.size(), from + static_cast<std::size_t>(0.3 * series.rate_hz));
    std::size_t turn = from;
    for (std::size_t i = from; i < end; ++i) {
        const double gain = direction * (series.values[i] - series.values[turn]);
        if (gain < -margin && static_cast<double>(i - turn + 1) > 0.012 * series.rate_hz) {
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

/// From the spacing of the first two troughs, and the shrinking of the swings between them.
std::optional<DrainMode> mode_from_turns(const Series& series, std::size_t trough,
                                         std::size_t peak) {
    const std::vector<float>& values = series.values;
    const double rise = values[peak] - values[trough];
    const auto second = next_turn(series, peak, -1, 0.03 * rise);
    if (!second || values[*second] <= values[trough]) {
        return std::nullopt;
    }
    const auto vertex = [&](std::size_t at) {
        const double bend = values[at - 1] - 2 * values[at] + values[at + 1];
        return static_cast<double>(at) +
               (bend > 0 ? (values[at - 1] - values[at + 1]) / (2 * bend) : 0);
    };
    const double decrement = 2 * std::log(rise / (values[peak] - values[*second]));
    const double root = std::hypot(2 * std::numbers::pi, decrement);
    return DrainMode{
        root * series.rate_hz / (2 * std::numbers::pi * (vertex(*second) - vertex(trough))),
        decrement / root};
}

/// Just past the last sample that lies at either end of the input range.
std::size_t end_of_clipping(const Series& series, std::size_t trough, double top) {
    const std::size_t end =
        std::min(series.values.size(), trough + static_cast<std::size_t>(series.rate_hz));
    std::size_t last = trough;
    for (std::size_t i = trough; i < end; ++i) {
        last = series.values[i] <= series.values[trough] || series.values[i] >= top ? i : last;
    }
    return last + 1;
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
    std::size_t width = 0;
    while (clipped && series.values[*trough + width + 1] == series.values[*trough]) {
        ++width;
    }
    const std::size_t turn = *trough + width / 2;
    // Ringing comes back about as fast as it fell, and does not stay up; a pulse or another flush
    // differs in one or the other.
    const double cycle_s = 2 * static_cast<double>(*peak - turn) / series.rate_hz;
    const double trough_s = static_cast<double>(turn) / series.rate_hz;
    const double landing = level_between(series, trough_s + cycle_s / 4, trough_s + 2.25 * cycle_s);
    const bool rings = *peak - turn <= 3 * (turn - steep) && landing < top - 0.1 * fall;
    // The valve may drive the line until shortly before the trough.
    const std::size_t first = clipped ? end_of_clipping(series, *trough, top)
                                      : turn - std::min(turn - steep, (*peak - turn + 3) / 4);
    const double first_s = static_cast<double>(first) / series.rate_hz;
    const double window_s = std::max(kCyclesFitted * cycle_s, 20 / series.rate_hz);
    const bool usable =
        !clipped || (fall > kLeastFlushMmhg && first_s + window_s < length_of(series) &&
                     !std::isnan(level_between(series, first_s, first_s + window_s)));
    if (!usable || !rings || fall < 0.4 * range ||
        swing_of(samples_between(series, at_s - 0.16, at_s - 0.06)) > 0.1 * fall) {
        return std::nullopt;
    }
    const bool jolted = top - landing < fall / 2;
    Release release{{.halfway_s = series.start_s + first_s, .size_mmhg = -fall},
                    cycle_s,
                    clipped || is_saturated(series, at_s, fall),
                    jolted || lands_on_a_pulse(series, at_s, cycle_s, fall),
                    clipped ? std::nullopt : mode_from_turns(series, *trough, *peak)};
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
        if (series.values[i] > least + 0.5 * range &&
            series.values[i] - series.values[i + reach] > 0.2 * range) {
            // A valve that snaps shut first throws the pressure up.
            const auto ahead = std::span(series.values).subspan(i, reach);
            const auto steep =
                i + static_cast<std::size_t>(std::ranges::max_element(ahead) - ahead.begin());
            if (std::optional<Release> release = release_at(series, steep, range)) {
                releases.push_back(*std::move(release));
            }
            i += static_cast<std::size_t>(0.5 * series.rate_hz);
        }
    }
    // A fall onto an upstroke can pass for a release that rings far more slowly than the others.
    std::vector<double> cycles_s;
    std::ranges::transform(releases, std::back_inserter(cycles_s), &Release::cycle_s);
    const double usual_s = lower_median(cycles_s);
    std::erase_if(releases,
                  [usual_s](const Release& release) { return release.cycle_s > 1.7 * usual_s; });
    return releases;
}

/// A release has too few samples to spare half of them.
bool is_held_back(std::size_t sample) {
    return sample % 3 == 1;
}

struct RingingFit {
    std::vector<double> fitted;
    /// What the pulse's terms cost, as residuals.
    std::vector<double> costs;
};

/// A damped sine on a parabola, fitted to all samples or to those not held back. With `follow_hz`
/// above 0 the parabola may bend with a pulse, by cosines that cost as their curvature does, and as
/// much as they explain at that frequency.
RingingFit fit_ringing(const FoundStep& ringing, const DrainMode& mode, bool whole,
                       double follow_hz) {
    constexpr int count = 5 + kPulseTerms;
    using Terms = Eigen::Matrix<double, count, 1>;
    const double omega = 2 * std::numbers::pi * mode.natural_hz;
    const double ringing_omega = omega * std::sqrt(std::max(0.01, 1 - mode.damping * mode.damping));
    const double length_s = ringing.times_s.back();
    Terms costs = Terms::Constant(1e-6);
    for (int term = 5; term < count; ++term) {
        costs[term] = std::sqrt(static_cast<double>(ringing.values.size()) / 2) *
                      std::pow((term - 2) / (2 * length_s * std::max(follow_hz, 1e-3)), 2);
    }
    Eigen::Matrix<double, count, count> products = costs.cwiseAbs2().asDiagonal();
    Terms matches = Terms::Zero();
    std::vector<Terms> terms(ringing.values.size());
    for (std::size_t i = 0; i < terms.size(); ++i) {
        const double time_s = ringing.times_s[i];
        const double share = time_s / length_s;
        const std::complex<double> wave =
            std::polar(std::exp(-mode.damping * omega * time_s), ringing_omega * time_s);
        terms[i].head<5>() << wave.real(), wave.imag(), 1, share, share * share;
        const std::complex<double> turn = std::polar(1.0, std::numbers::pi * share);
        std::complex<double> cosine = turn * turn;
        for (int term = 5; term < count; ++term) {
            terms[i][term] = (cosine *= turn).real();
        }
        if (whole || !is_held_back(i)) {
            products += terms[i].lazyProduct(terms[i].transpose());
            matches += terms[i] * ringing.values[i];
        }
    }
    const Terms sizes = products.ldlt().solve(matches);
    const Terms paid = sizes.cwiseProduct(costs);
    RingingFit fit{.costs = {paid.data() + 5, paid.data() + count}};
    std::ranges::transform(terms, std::back_inserter(fit.fitted),
                           [&](const Terms& term) { return term.dot(sizes); });
    return fit;
}

/// The held-back samples are judged without the pulse's terms, which would explain any smooth wave.
std::vector<double> ringing_error(const std::vector<FoundStep>& all, const DrainMode& mode,
                                  TestPart part, double cycle_s) {
    const bool whole = part == TestPart::Whole;
    const bool judged = part == TestPart::Validation;
    std::vector<double> error;
    for (const FoundStep& ringing : all) {
        const auto [fitted, costs] = fit_ringing(ringing, mode, whole, judged ? 0 : 1 / cycle_s);
        for (std::size_t i = 0; i < fitted.size(); ++i) {
            if (whole || is_held_back(i) == judged) {
                error.push_back(ringing.values[i] - fitted[i]);
            }
        }
        error.insert(error.end(), costs.begin(), costs.end());
    }
    return error;
}

double validation_spread(const std::vector<FoundStep>& all) {
    double power = 0;
    for (const FoundStep& ringing : all) {
        const double mean = std::reduce(ringing.values.begin(), ringing.values.end()) /
                            static_cast<double>(ringing.values.size());
        for (std::size_t i = 0; i < ringing.values.size(); ++i) {
            power += is_held_back(i) ? std::pow(ringing.values[i] - mean, 2) : 0;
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
    Identification found{.classical = releases.front().classical,
                         .repeats = static_cast<int>(releases.size()),
                         .free_ringing = true};
    double cycle_s = 0;
    for (const Release& release : releases) {
        found.steps.push_back(release.ringing);
        cycle_s += release.cycle_s / found.repeats;
    }
    const OutputError error = [&](const ModeModel& model, TestPart part) {
        return ringing_error(found.steps, model.modes.front(), part, cycle_s);
    };
    // Far below the turns' own spacing, the sine would fit the pulse. An upstroke delays a turn.
    const ModeModel start = search_first_mode(error, [&](const DrainMode& mode) {
        const double cycles = mode.natural_hz * cycle_s;
        return std::vector<double>(cycles > 0.67 && cycles < 2 ? 1 : 0);
    });
    if (start.modes.empty()) {
        return std::nullopt;
    }
    const ModeFit fit = fit_modes(error, start, 2);
    const DrainMode mode = fit.model.modes.front();
    take_fit(found, fit, validation_spread(found.steps), mode.natural_hz);
    found.step = {.times_s = found.steps.front().times_s,
                  .measured = found.steps.front().values,
                  .fitted = fit_ringing(found.steps.front(), mode, true, 0).fitted};
    found.warnings.emplace_back(
        "released from a saturated level, onto a pulse or with a jolt, so only the first mode was "
        "fitted; for correction, repeat the test on the bench with a clean step inside the input "
        "range");
    if (!(found.fit_percent >= kLeastReleaseFitPercent) || mode.damping > 0.6 ||
        mode.natural_hz > kFastestRingingHz) {
        return std::nullopt;
    }
    judge(found);
    return ReleaseFit{std::move(found), std::ranges::any_of(releases, &Release::saturated),
                      std::ranges::any_of(releases, &Release::disturbed)};
}

}  // namespace monro::dsp
