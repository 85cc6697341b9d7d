#include "dsp/pulse/peak_model.h"

#include "core/signal/resources.h"

#include <Eigen/Core>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <vector>

// The steps mirror training/train_peak_model.py, which explains the model.
namespace monro::dsp {
namespace {

constexpr double kModelRateHz = 400;
constexpr Eigen::Index kPoints = 70;
constexpr Eigen::Index kSmoothingReach = 12;
// Distance from the mean training pulse, in the model's inputs, beyond which it is not trusted.
constexpr float kLargestDistance = 3.5F;

struct PeakModel {
    PeakModel() : text_(find_resource("pulse/peak-model.txt").value()) {
        text_.remove_prefix(text_.find('\n', text_.rfind('#')));
        const Eigen::Vector4i head =
            read(4, 1).cast<int>();  // version, inputs, components, features
        mean = read(head[1], 1);
        basis = read(head[2], head[1]);
        waves = read(head[3], head[2]);
        phases = read(head[3], 1);
        weights = read(3, head[3] + head[2] + 1);
    }

    Eigen::VectorXf mean;
    Eigen::MatrixXf basis;
    Eigen::MatrixXf waves;
    Eigen::VectorXf phases;
    Eigen::MatrixXf weights;

private:
    Eigen::MatrixXf read(int rows, int columns) {
        Eigen::MatrixXf matrix(rows, columns);
        for (int i = 0; i < rows * columns; ++i) {
            text_.remove_prefix(text_.find_first_not_of(" \n"));
            const char* end = std::from_chars(text_.data(), text_.data() + text_.size(),
                                              matrix(i / columns, i % columns))
                                  .ptr;
            text_.remove_prefix(static_cast<std::size_t>(end - text_.data()));
        }
        return matrix;
    }

    std::string_view text_;
};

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

/// A single hump bends one way only: it has no shoulder or dip between P1 and P3.
bool is_rounded(const Eigen::VectorXf& smooth, const Eigen::Vector3f& peaks) {
    constexpr Eigen::Index reach = 12;
    const Eigen::Index end = std::min(static_cast<Eigen::Index>(peaks[2]), smooth.size() - reach);
    for (Eigen::Index i = std::max(reach, static_cast<Eigen::Index>(peaks[0]) - reach); i < end;
         ++i) {
        if ((smooth[i - reach] + smooth[i + reach]) / 2 - smooth[i] > 0.0005F) {
            return false;
        }
    }
    return true;
}

/// Gaussian, with a standard deviation of 10 ms.
Eigen::VectorXf smoothed(const Eigen::VectorXf& fine) {
    static const Eigen::ArrayXf bell =
        (-Eigen::ArrayXf::LinSpaced(2 * kSmoothingReach + 1, -3, 3).square() / 2).exp();
    static const Eigen::ArrayXf taps = bell / bell.sum();
    Eigen::VectorXf padded(fine.size() + 2 * kSmoothingReach);
    padded << Eigen::VectorXf::Constant(kSmoothingReach, fine[0]), fine,
        Eigen::VectorXf::Constant(kSmoothingReach, fine[fine.size() - 1]);
    Eigen::VectorXf smooth = Eigen::VectorXf::Zero(fine.size());
    for (Eigen::Index tap = 0; tap < taps.size(); ++tap) {
        smooth += taps[tap] * padded.segment(tap, fine.size());
    }
    return smooth;
}

/// In samples after the point where the rise passes 15%.
std::optional<Eigen::Vector3f> predict_offsets(std::span<const float> scaled, double anchor) {
    static const PeakModel model;
    Eigen::VectorXf inputs(3 * kPoints - 3);
    for (Eigen::Index i = 0; i < kPoints; ++i) {
        inputs[i] = static_cast<float>(value_at(scaled, anchor - 15 + 3 * static_cast<double>(i)));
    }
    for (Eigen::Index i = 0; i + 1 < kPoints; ++i) {
        inputs[kPoints + i] = 6 * (inputs[i + 1] - inputs[i]);
    }
    for (Eigen::Index i = 0; i + 2 < kPoints; ++i) {
        inputs[2 * kPoints - 1 + i] = 14 * (inputs[i + 2] - 2 * inputs[i + 1] + inputs[i]);
    }
    inputs -= model.mean;
    if (!(inputs.norm() <= kLargestDistance)) {
        return std::nullopt;
    }
    const Eigen::VectorXf scores = model.basis * inputs;
    const Eigen::VectorXf angles = model.waves * scores + model.phases;
    Eigen::VectorXf features(model.weights.cols());
    features << angles.array().cos().matrix() * std::sqrt(2 / static_cast<float>(angles.size())),
        scores / 10, 1;
    return Eigen::Vector3f(model.weights * features);
}

/// Moves each estimate, in samples, to the highest true maximum that is near it and nearer to it
/// than to the others. An estimate with no such maximum is a shoulder, and stays.
Eigen::Vector3f drawn_to_maxima(const Eigen::VectorXf& smooth, const Eigen::Vector3f& estimates) {
    constexpr Eigen::Index highest_within = 12;
    constexpr float farthest = 30;
    Eigen::Vector3f peaks = estimates;
    Eigen::Vector3f heights = Eigen::Vector3f::Zero();
    for (Eigen::Index i = highest_within; i + highest_within < smooth.size(); ++i) {
        if (smooth[i] <= smooth[i + 1] || smooth[i] < smooth[i - 1] ||
            smooth[i] < smooth.segment(i - highest_within, 2 * highest_within + 1).maxCoeff()) {
            continue;
        }
        Eigen::Index nearest = 0;
        if ((estimates.array() - static_cast<float>(i)).abs().minCoeff(&nearest) <= farthest &&
            smooth[i] > heights[nearest]) {
            heights[nearest] = smooth[i];
            peaks[nearest] = static_cast<float>(i);
        }
    }
    return peaks;
}

}  // namespace

std::optional<PulsePeaks> find_peaks(std::span<const double> pulse, double rate_hz) {
    const double length_s = (static_cast<double>(pulse.size()) - 1) / rate_hz;
    if (length_s < 0.25 || length_s > 10 ||
        !std::ranges::all_of(pulse, [](double value) { return std::isfinite(value); })) {
        return std::nullopt;
    }
    Eigen::VectorXf fine(static_cast<Eigen::Index>(length_s * kModelRateHz) + 1);
    const double step = rate_hz / kModelRateHz;
    for (Eigen::Index i = 0; i < fine.size(); ++i) {
        fine[i] = static_cast<float>(value_at(pulse, static_cast<double>(i) * step) - pulse[0]);
    }
    remove_ripple(fine);
    Eigen::VectorXf smooth = smoothed(fine);
    Eigen::Index foot = 0;
    Eigen::Index top = 0;
    for (Eigen::Index i = 1, lowest = 0; i < smooth.size() * 3 / 4; ++i) {
        lowest = smooth[i] < smooth[lowest] ? i : lowest;
        if (smooth[i] - smooth[lowest] > smooth[top] - smooth[foot]) {
            foot = lowest;
            top = i;
        }
    }
    if (top == foot) {
        return std::nullopt;
    }
    const float base = smooth[foot];
    const float rise = smooth[top] - base;
    smooth = (smooth.array() - base) / rise;
    Eigen::Index past = top;
    while (smooth[past] >= 0.15F) {
        --past;
    }
    const double anchor =
        static_cast<double>(past) + (0.15 - smooth[past]) / (smooth[past + 1] - smooth[past]);
    const auto offsets =
        predict_offsets({smooth.data(), static_cast<std::size_t>(smooth.size())}, anchor);
    if (!offsets) {
        return std::nullopt;
    }
    PulsePeaks peaks{.foot_ms = 1000 * static_cast<double>(foot) / kModelRateHz,
                     .foot = pulse[0] + base};
    const Eigen::Vector3f positions =
        drawn_to_maxima(smooth, offsets->array() + static_cast<float>(anchor));
    for (int peak = 0; peak < 3; ++peak) {
        const double time_s = positions[peak] / kModelRateHz;
        peaks.time_ms[peak] = 1000 * time_s;
        peaks.height[peak] = value_at(pulse, time_s * rate_hz) - peaks.foot;
    }
    const bool sound = std::ranges::is_sorted(peaks.time_ms) &&
                       peaks.time_ms[2] < 1000 * length_s && peaks.height[0] >= 0.25 * rise &&
                       peaks.height[1] > 0 && !is_rounded(smooth, positions);
    return sound ? std::optional(peaks) : std::nullopt;
}

}  // namespace monro::dsp
