#include "dsp/pulse/outline.h"

#include "core/signal/statistics.h"
#include "dsp/pulse/peak_model.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>

namespace monro::dsp {
namespace {

// In samples.
constexpr Eigen::Index kSmoothingReach = 12;
constexpr Eigen::Index kHalfChord = 12;
constexpr double kLongestSystole = 230;

constexpr double kLeastDepth = 0.005;
constexpr double kNoiseMargin = 3.5;
constexpr double kSteepestShoulder = 0.7;

/// Less its first value, so that a float keeps its detail.
Eigen::VectorXf at_outline_rate(std::span<const double> pulse, double rate_hz) {
    Eigen::VectorXf fine(static_cast<Eigen::Index>(static_cast<double>(pulse.size() - 1) *
                                                   kOutlineRateHz / rate_hz) +
                         1);
    const double step = rate_hz / kOutlineRateHz;
    for (Eigen::Index i = 0; i < fine.size(); ++i) {
        fine[i] = static_cast<float>(value_at(pulse, static_cast<double>(i) * step) - pulse[0]);
    }
    return fine;
}

/// Resampling leaves a ripple at the start of some pulses.
void remove_ripple(Eigen::VectorXf& fine) {
    constexpr Eigen::Index count = 12;
    const auto rest = fine.tail(fine.size() - count);
    const float bend =
        (fine.head(count - 1) - 2 * fine.segment(1, count - 1) + fine.segment(2, count - 1))
            .cwiseAbs()
            .maxCoeff();
    if (bend > 0.1F * (rest.maxCoeff() - rest.minCoeff())) {
        fine.head(count).setConstant(float{fine[count]});
    }
}

Eigen::VectorXf with_level_ends(const Eigen::VectorXf& curve, Eigen::Index reach) {
    Eigen::VectorXf padded(curve.size() + 2 * reach);
    padded << Eigen::VectorXf::Constant(reach, curve[0]), curve,
        Eigen::VectorXf::Constant(reach, curve[curve.size() - 1]);
    return padded;
}

Eigen::VectorXf smoothed(const Eigen::VectorXf& fine) {
    static const Eigen::ArrayXf bell =
        (-Eigen::ArrayXf::LinSpaced(2 * kSmoothingReach + 1, -3, 3).square() / 2).exp();
    static const Eigen::ArrayXf taps = bell / bell.sum();
    const Eigen::VectorXf padded = with_level_ends(fine, kSmoothingReach);
    Eigen::VectorXf smooth = taps[kSmoothingReach] * fine;
    const auto pair = [&](Eigen::Index tap) {
        return taps[tap] * (padded.segment(tap, fine.size()) +
                            padded.segment(2 * kSmoothingReach - tap, fine.size()));
    };
    for (Eigen::Index tap = 0; tap < kSmoothingReach; tap += 3) {
        smooth += pair(tap) + pair(tap + 1) + pair(tap + 2);
    }
    return smooth;
}

/// It stops half a chord before the end.
Eigen::VectorXf bulge_of(const Eigen::VectorXf& smooth) {
    const Eigen::VectorXf padded = with_level_ends(smooth, kHalfChord);
    const Eigen::Index size = smooth.size() - kHalfChord;
    return smooth.head(size) - (padded.head(size) + padded.segment(2 * kHalfChord, size)) / 2;
}

/// The RMS of the bulge that the pulse's own roughness would give, were that white noise.
double white_noise(std::span<const double> pulse, double rate_hz) {
    std::vector<double> rough(std::max<std::size_t>(pulse.size(), 4) - 4);
    for (std::size_t i = 4; i < pulse.size(); ++i) {
        rough[i - 4] = std::abs(pulse[i] + pulse[i - 4] - 4 * (pulse[i - 1] + pulse[i - 3]) +
                                6 * pulse[i - 2]);
    }
    // The median of those differences is 5.65 standard deviations; the root is the filters' gain.
    return rough.empty() ? 0 : 0.177 * upper_median(rough) * std::sqrt(36 / (rate_hz + 20));
}

/// How far a curve falls, on the side where it falls less, before it passes its value here.
float prominence_at(const Eigen::VectorXf& curve, Eigen::Index at) {
    const auto lowest = [&](Eigen::Index step) {
        float low = curve[at];
        for (Eigen::Index i = at; i >= 0 && i < curve.size() && curve[i] <= curve[at]; i += step) {
            low = std::min(low, curve[i]);
        }
        return low;
    };
    return curve[at] - std::max(lowest(-1), lowest(1));
}

Eigen::Index lowest_between(const Eigen::VectorXf& curve, Eigen::Index first, Eigen::Index last) {
    Eigen::Index at = 0;
    curve.segment(first, last - first + 1).minCoeff(&at);
    return first + at;
}

/// Each bend, a distinct maximum of the bulge, owns the curve between the hollows on either side.
std::vector<Landmark> find_landmarks(const Eigen::VectorXf& smooth, const Eigen::VectorXf& bulge,
                                     double anchor, double least_depth) {
    std::vector<std::pair<Eigen::Index, double>> bends;
    for (Eigen::Index i = 1; i + 1 < bulge.size(); ++i) {
        if (2 * bulge[i] >= least_depth && bulge[i] > bulge[i - 1] && bulge[i] >= bulge[i + 1]) {
            const double depth = std::min(prominence_at(bulge, i), 2 * bulge[i]);
            if (depth >= least_depth) {
                bends.emplace_back(i, depth);
            }
        }
    }
    Eigen::VectorXf slope = Eigen::VectorXf::Zero(bulge.size());
    slope.tail(bulge.size() - 1) =
        (smooth.segment(2, bulge.size() - 1) - smooth.head(bulge.size() - 1)).cwiseAbs();
    std::vector<Landmark> seen;
    for (std::size_t i = 0; i < bends.size(); ++i) {
        const auto [bend, depth] = bends[i];
        const Eigen::Index low = lowest_between(bulge, i > 0 ? bends[i - 1].first : 0, bend);
        const Eigen::Index high = lowest_between(
            bulge, bend, i + 1 < bends.size() ? bends[i + 1].first : bulge.size() - 1);
        std::optional<Eigen::Index> peak;
        for (Eigen::Index j = low + 1; j < high; ++j) {
            if (smooth[j] > smooth[j - 1] && smooth[j] >= smooth[j + 1] &&
                smooth[j] >= smooth[peak.value_or(j)]) {
                peak = j;
            }
        }
        const Eigen::Index uphill = smooth[low] > smooth[high] ? low : high;
        const Eigen::Index at =
            peak ? *peak : lowest_between(slope, std::min(bend, uphill), std::max(bend, uphill));
        const Landmark landmark{static_cast<double>(at), depth,
                                slope[at] / slope.segment(low, high - low + 1).maxCoeff(),
                                peak.has_value()};
        if (landmark.at > anchor && landmark.at < anchor + kLongestSystole && smooth[at] > 0.1F &&
            landmark.slope <= kSteepestShoulder) {
            seen.push_back(landmark);
        }
    }
    return seen;
}

}  // namespace

double Outline::height_at(double position) const {
    return value_at<float>(smooth, position);
}

double Outline::ripple_after(double position) const {
    // The last 25 ms may hold the foot of the next beat.
    const auto end = bulge.size() - 10;
    float rises = 0;
    float falls = 0;
    float lowest = 1;
    float highest = -1;
    for (auto i = static_cast<std::size_t>(std::max(0.0, position)); i < end; ++i) {
        lowest = std::min(lowest, bulge[i]);
        highest = std::max(highest, bulge[i]);
        rises = std::max(rises, bulge[i] - lowest);
        falls = std::max(falls, highest - bulge[i]);
    }
    return std::min(rises, falls);
}

std::optional<Outline> outline_of(std::span<const double> pulse, double rate_hz,
                                  std::span<const double> scatter) {
    const double length_s = (static_cast<double>(pulse.size()) - 1) / rate_hz;
    if (!(length_s >= 0.25 && length_s <= 10) ||
        !std::ranges::all_of(pulse, [](double value) { return std::abs(value) < 1e30; })) {
        return std::nullopt;
    }
    Eigen::VectorXf fine = at_outline_rate(pulse, rate_hz);
    remove_ripple(fine);
    Eigen::VectorXf smooth = smoothed(fine);
    Eigen::Index foot = 0;
    Eigen::Index top = 0;
    float rise = 0;
    float low = smooth[0];
    for (Eigen::Index i = 1, lowest = 0; i < smooth.size() * 3 / 4; ++i) {
        if (smooth[i] < low) {
            low = smooth[i];
            lowest = i;
        } else if (smooth[i] - low > rise) {
            rise = smooth[i] - low;
            foot = lowest;
            top = i;
        }
    }
    if (top == foot) {
        return std::nullopt;
    }
    const float base = smooth[foot];
    smooth = (smooth.array() - base) / rise;
    fine = (fine.array() - base) / rise;
    Eigen::Index past = top;
    while (smooth[past] >= 0.15F) {
        --past;
    }
    const double anchor =
        static_cast<double>(past) + (0.15 - smooth[past]) / (smooth[past + 1] - smooth[past]);
    double noise = white_noise(pulse, rate_hz);
    if (!scatter.empty()) {
        const Eigen::VectorXf wobble = bulge_of(smoothed(at_outline_rate(scatter, rate_hz)));
        const Eigen::Index count = wobble.size() - kHalfChord;
        noise = std::max(noise, wobble.tail(count).norm() / std::sqrt(static_cast<double>(count)));
    }
    noise /= rise;
    const Eigen::VectorXf bulge = bulge_of(smooth);
    return Outline{.values = {fine.data(), fine.data() + fine.size()},
                   .smooth = {smooth.data(), smooth.data() + smooth.size()},
                   .bulge = {bulge.data(), bulge.data() + bulge.size()},
                   .base = pulse[0] + base,
                   .rise = rise,
                   .foot = static_cast<double>(foot),
                   .top = static_cast<double>(top),
                   .anchor = anchor,
                   .noise = noise,
                   .sharpness = std::max(0.0F, -bulge.head(top + 1).minCoeff()),
                   .landmarks = find_landmarks(smooth, bulge, anchor,
                                               std::max(kLeastDepth, kNoiseMargin * noise))};
}

}  // namespace monro::dsp
