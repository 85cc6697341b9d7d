#include "core/model/infusion/infusion_fit.h"

#include "core/model/infusion/marmarou_fit.h"
#include "core/signal/statistics.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace monro::model {
namespace {

using enum MarmarouCurve::Unknown;

constexpr double kBaselineSeconds = 600;
constexpr double kRecoverySeconds = 1200;
constexpr double kLongestInfusionSeconds = 6 * 3600;
// A shorter one is a mark that was put right.
constexpr double kShortestInfusionSeconds = 60;
constexpr int kFewestInfusedBlocks = 12;
constexpr double kLeastRise = 1;
// An estimate whose interval reaches past this factor is withheld; past the next, it is doubted.
constexpr double kUndeterminedFactor = 3;
constexpr double kDoubtfulFactor = 1.3;
// A cough or a move: off by this many median differences, and by at least this much.
constexpr double kOutlierMedians = 8;
constexpr double kOutlierMmHg = 3;
constexpr double kPoorFitShareOfRise = 0.15;

std::vector<WeightedMean> within_test(std::span<const MeanPressure> means,
                                      const Infusion& infusion) {
    const double end_s =
        std::min(infusion.stop_s + kRecoverySeconds, infusion.start_s + kLongestInfusionSeconds);
    std::vector<WeightedMean> kept;
    for (const MeanPressure& mean : means) {
        if (std::isfinite(mean.icp) && mean.time_s >= infusion.start_s - kBaselineSeconds &&
            mean.time_s < end_s) {
            kept.push_back({mean});
        }
    }
    return kept;
}

struct Candidate {
    MarmarouCurve curve;
    double squares = HUGE_VAL;

    void consider(MarmarouCurve other, std::span<const WeightedMean> means) {
        if (const double left = fit_marmarou(other, means); left < squares) {
            *this = {other, left};
        }
    }
};

Candidate first_fit(std::span<const WeightedMean> means, const Infusion& infusion) {
    double baseline = 0;
    double before = 0;
    double highest = -HUGE_VAL;
    int infused = 0;
    for (const MeanPressure& mean : means) {
        if (mean.time_s < infusion.start_s || before == 0) {
            baseline += (mean.icp - baseline) / ++before;
        } else if (mean.time_s < infusion.stop_s) {
            highest = std::max(highest, mean.icp);
            ++infused;
        }
    }
    if (infused < kFewestInfusedBlocks) {
        throw Error("under 2 min of ICP during the infusion; check its start and stop");
    }
    if (highest < baseline + kLeastRise) {
        throw Error("ICP does not rise during the infusion; check its start");
    }
    Candidate best;
    for (const double elastance : {0.05, 0.15, 0.5}) {
        const double rout = (highest - baseline) / infusion.ml_per_min;
        best.consider({infusion, {std::log(rout), std::log(elastance), 2, baseline}}, means);
    }
    if (std::isinf(best.squares)) {
        throw Error("no infusion curve fits this ICP");
    }
    return best;
}

/// The stop that explains a fall of ICP far better than a running infusion does; else infinity.
double find_stop(std::span<const WeightedMean> means, const Candidate& running) {
    const double start_s = running.curve.infusion.start_s;
    const auto peak = std::ranges::max_element(means, {}, &MeanPressure::icp);
    const double rise = peak->icp - means.front().icp;
    double from_s = start_s + kFewestInfusedBlocks * kBlockSeconds + kBlockSeconds;
    double to_s = means.back().time_s;
    if (peak->icp - means.back().icp < 0.25 * rise || to_s <= from_s) {
        return HUGE_VAL;
    }
    constexpr int tries = 12;
    Candidate best{running.curve};
    best.curve.unknowns = {std::log(rise / running.curve.infusion.ml_per_min), std::log(0.15), 2,
                           means.front().icp};
    const MarmarouCurve guess = best.curve;
    while (to_s - from_s > 2) {
        const double spacing_s = (to_s - from_s) / tries;
        for (int i = 0; i < tries; ++i) {
            MarmarouCurve stopped = guess;
            stopped.infusion.stop_s = from_s + (i + 0.5) * spacing_s;
            best.consider(stopped, means);
        }
        if (!(best.squares < running.squares)) {
            return HUGE_VAL;
        }
        from_s = std::max(from_s, best.curve.infusion.stop_s - spacing_s);
        to_s = best.curve.infusion.stop_s + spacing_s;
    }
    return best.squares < running.squares / 2 ? best.curve.infusion.stop_s : HUGE_VAL;
}

double median_difference(const MarmarouCurve& curve, std::span<const WeightedMean> means) {
    std::vector<double> sizes(means.size());
    std::ranges::transform(means, sizes.begin(), [&](const WeightedMean& mean) {
        return std::abs(mean.icp - curve.icp_at(mean.time_s));
    });
    return upper_median(sizes);
}

/// Slow waves often grow with ICP. Weighs each mean by the scatter at its pressure, and drops
/// outliers.
void weigh(std::vector<WeightedMean>& means, const MarmarouCurve& curve) {
    const auto level = [&](const WeightedMean& mean) { return curve.icp_at(mean.time_s); };
    std::vector<WeightedMean> sorted = means;
    std::ranges::sort(sorted, {}, level);
    const std::size_t third = sorted.size() / 3;
    const auto low = std::span(sorted).first(third);
    const auto high = std::span(sorted).last(third);
    const double low_scatter = median_difference(curve, low) + 0.02;
    const double high_scatter = median_difference(curve, high) + 0.02;
    const double growth = std::clamp(high_scatter / low_scatter, 1.0, 4.0);
    const double from = level(low[third / 2]);
    const double span = level(high[third / 2]) - from + 1e-6;
    const double scatter = std::max(low_scatter, high_scatter / growth);
    for (WeightedMean& mean : means) {
        mean.weight = 1 / std::lerp(1.0, growth, std::clamp((level(mean) - from) / span, 0.0, 1.0));
    }
    std::erase_if(means, [&](const WeightedMean& mean) {
        return std::abs(mean.icp - level(mean)) >
               std::max(kOutlierMmHg, kOutlierMedians * scatter / mean.weight);
    });
}

Estimate from_logarithm(double logarithm, double half_interval) {
    return {half_interval < std::log(kUndeterminedFactor) ? std::exp(logarithm) : kNoValue,
            std::exp(logarithm - half_interval), std::exp(logarithm + half_interval)};
}

std::vector<FittedMean> fitted_means(const MarmarouCurve& curve,
                                     std::span<const WeightedMean> means) {
    const Infusion& infusion = curve.infusion;
    const double baseline = curve.unknowns[Baseline];
    const double rout = std::exp(curve.unknowns[LogRout]);
    std::vector<FittedMean> fitted;
    double absorbed = 0;
    for (const WeightedMean& mean : means) {
        if (!fitted.empty() && mean.time_s > infusion.start_s) {
            absorbed += ((mean.icp + fitted.back().icp) / 2 - baseline) / rout *
                        (mean.time_s - fitted.back().time_s) / 60;
        }
        const double infused_s =
            std::clamp(mean.time_s, infusion.start_s, infusion.stop_s) - infusion.start_s;
        const double icp = curve.icp_at(mean.time_s);
        fitted.push_back({mean.time_s, mean.icp, icp,
                          infusion.ml_per_min * infused_s / 60 - absorbed,
                          std::log1p((icp - baseline) / std::exp(curve.unknowns[LogHeadroom])) /
                              std::exp(curve.unknowns[LogElastance])});
    }
    return fitted;
}

/// Whether ICP stood half as high as this infusion could raise it, for 2 min, so recently that it
/// may not be back at rest. Slow waves would hide what is left of that in the baseline itself.
bool follows_a_rise(std::span<const MeanPressure> means, const MarmarouCurve& curve) {
    const MarmarouCurve::Values& best = curve.unknowns;
    const double recovery_s = 60 * std::exp(best[LogRout] - best[LogElastance] - best[LogHeadroom]);
    const double from_s =
        curve.infusion.start_s - kBaselineSeconds - std::fmin(4 * recovery_s, 7200);
    const double rise = std::exp(best[LogRout]) * curve.infusion.ml_per_min;
    int raised = 0;
    for (const MeanPressure& mean : means) {
        const bool counts = mean.time_s >= from_s && mean.time_s < curve.infusion.start_s;
        raised = counts && mean.icp > best[Baseline] + rise / 2 ? raised + 1 : 0;
        if (raised == kFewestInfusedBlocks) {
            return true;
        }
    }
    return false;
}

InfusionFit describe_fit(const MarmarouCurve& curve, std::span<const WeightedMean> means,
                         std::vector<std::string> notes) {
    const MarmarouCurve::Values& best = curve.unknowns;
    const MarmarouCurve::Values half = marmarou_intervals(curve, means);
    InfusionFit fit{.stop_s = curve.infusion.stop_s, .means = fitted_means(curve, means)};
    fit.rout = from_logarithm(best[LogRout], half[LogRout]);
    fit.elastance = from_logarithm(best[LogElastance], half[LogElastance]);
    fit.pvi = from_logarithm(std::log(std::log(10.0)) - best[LogElastance], half[LogElastance]);
    const Estimate headroom = from_logarithm(best[LogHeadroom], half[LogHeadroom]);
    const double baseline = best[Baseline];
    fit.p0 = {baseline - headroom.value, baseline - headroom.high, baseline - headroom.low};
    fit.baseline = {baseline, baseline - half[Baseline], baseline + half[Baseline]};
    double rise = 0;
    for (const FittedMean& mean : fit.means) {
        fit.residual += std::pow(mean.icp - mean.fitted_icp, 2);
        rise = std::max(rise, mean.fitted_icp - baseline);
    }
    fit.residual = std::sqrt(fit.residual / static_cast<double>(means.size()));

    if (!(half[LogRout] < std::log(kDoubtfulFactor))) {
        notes.emplace_back("no clear plateau: the data cannot separate Rout from elastance");
    } else if (!(half[LogElastance] < std::log(kDoubtfulFactor))) {
        notes.emplace_back("the data cannot separate elastance from p0");
    }
    if (fit.residual > kPoorFitShareOfRise * rise) {
        notes.emplace_back("the curve fits poorly");
    }
    fit.note = fmt::format("{}", fmt::join(notes, "; "));
    return fit;
}

}  // namespace

InfusionFit fit_infusion(std::span<const MeanPressure> means, const Infusion& infusion) {
    if (infusion.follows_another) {
        throw Error("another infusion ran in the 10 min before this one, so it has no baseline");
    }
    std::vector<std::string> notes;
    std::vector<WeightedMean> used = within_test(means, infusion);
    Candidate best = first_fit(used, infusion);
    if (const double stop_s = std::isinf(infusion.stop_s) ? find_stop(used, best) : HUGE_VAL;
        std::isfinite(stop_s)) {
        const Infusion stopped{infusion.ml_per_min, infusion.start_s, stop_s};
        used = within_test(means, stopped);
        best = first_fit(used, stopped);
        notes.push_back(
            fmt::format("ICP falls back, so the infusion is taken to stop at {:.0f} s", stop_s));
    }
    // Twice, as an outlier bends the first fit.
    const std::vector<WeightedMean> all = used;
    for (int round = 0; round < 2; ++round) {
        used = all;
        weigh(used, best.curve);
        if (used.size() < kFewestInfusedBlocks) {
            throw Error("no infusion curve fits this ICP");
        }
        fit_marmarou(best.curve, used);
    }
    if (used.size() < all.size()) {
        notes.push_back(fmt::format("{} of {} means were left out as artefacts",
                                    all.size() - used.size(), all.size()));
    }
    if (follows_a_rise(means, best.curve)) {
        notes.emplace_back(
            "ICP may not have come to rest after an earlier rise, so Rout may be low by more than "
            "its interval");
    }
    return describe_fit(best.curve, used, std::move(notes));
}

BinMeans collect_mean_pressures(ChannelId icp, std::vector<MeanPressure>& means) {
    return {{icp, kBlockSeconds, -60, 200},
            [&means](double time_s, double mean) { means.push_back({time_s, mean}); }};
}

InfusionFit fit_infusion(Reader& reader, ChannelId icp, const Infusion& infusion,
                         const Progress& progress) {
    std::vector<MeanPressure> means;
    BinMeans bins = collect_mean_pressures(icp, means);
    read_all(reader, bins, progress);
    bins.flush();
    return fit_infusion(means, infusion);
}

Infusion last_infusion(std::span<const Event> events) {
    Infusion infusion;
    double earlier_stop_s = -HUGE_VAL;
    for (const Event& event : events) {
        if (event.kind != event_kind::kInfusion) {
            continue;
        }
        const bool running = std::isinf(infusion.stop_s);
        if (event.value > 0 && !(running && event.value == infusion.ml_per_min)) {
            if (const double stop_s = std::min(infusion.stop_s, event.time_s);
                infusion.ml_per_min > 0 && stop_s - infusion.start_s >= kShortestInfusionSeconds) {
                earlier_stop_s = stop_s;
            }
            infusion = {event.value, event.time_s, HUGE_VAL,
                        earlier_stop_s > event.time_s - kBaselineSeconds};
        } else if (event.value == 0 && running && infusion.ml_per_min > 0) {
            infusion.stop_s = event.time_s;
        }
    }
    return infusion;
}

}  // namespace monro::model
