#include "dsp/pulse/peak_model.h"

#include "core/signal/error.h"
#include "core/signal/resources.h"

#include <Eigen/Core>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>
#include <sstream>

// The steps mirror training/train_peak_model.py, which explains the model.
namespace monro::dsp {
namespace {

constexpr double kModelRateHz = 400;
constexpr Eigen::Index kPoints = 70;
constexpr Eigen::Index kSmoothingReach = 12;
// Distance from the mean training pulse, in the model's inputs, beyond which it is not trusted.
constexpr float kLargestDistance = 3.5F;

constexpr int kPeakModelVersion = 1;

}  // namespace

struct PeakModel::Coefficients {
    explicit Coefficients(std::string_view text) {
        while (text.starts_with('#')) {
            text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
        }
        // Version, inputs, components, features.
        const Eigen::Vector4f head = read(text, 4, 1);
        if (head[0] > kPeakModelVersion) {
            throw Error("the model was written by a newer version of Monro");
        }
        if (head[1] != 3 * kPoints - 3 || !(head.minCoeff() >= 1 && head.maxCoeff() <= 4000)) {
            throw Error("the model is damaged");
        }
        const Eigen::Vector4i size = head.cast<int>();
        mean = read(text, size[1], 1);
        basis = read(text, size[2], size[1]);
        waves = read(text, size[3], size[2]);
        phases = read(text, size[3], 1);
        weights = read(text, 3, size[3] + size[2] + 1);
    }

    Eigen::VectorXf mean;
    Eigen::MatrixXf basis;
    Eigen::MatrixXf waves;
    Eigen::VectorXf phases;
    Eigen::MatrixXf weights;

private:
    static Eigen::MatrixXf read(std::string_view& text, int rows, int columns) {
        Eigen::MatrixXf matrix(rows, columns);
        for (int i = 0; i < rows * columns; ++i) {
            text.remove_prefix(std::min(text.find_first_not_of(" \r\n"), text.size()));
            float& value = matrix(i / columns, i % columns);
            const auto [end, error] =
                std::from_chars(text.data(), text.data() + text.size(), value);
            if (error != std::errc() || !std::isfinite(value)) {
                throw Error("the model is damaged or cut short");
            }
            text.remove_prefix(static_cast<std::size_t>(end - text.data()));
        }
        return matrix;
    }
};

const PeakModel& PeakModel::shipped() {
    static const PeakModel model{
        std::make_shared<Coefficients>(find_resource("pulse/peak-model.txt").value())};
    return model;
}

PeakModel PeakModel::load(const std::filesystem::path& path) {
    const std::ifstream file(path);
    if (!file) {
        throw Error(path.string() + ": cannot be opened");
    }
    std::ostringstream text;
    text << file.rdbuf();
    try {
        return {std::make_shared<Coefficients>(text.view())};
    } catch (const Error& error) {
        throw Error(path.string() + ": " + error.what());
    }
}

namespace {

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

struct Prediction {
    /// In samples after the point where the rise passes 15%.
    Eigen::Vector3f offsets;
    float confidence = 0;
};

std::optional<Prediction> predict_offsets(const PeakModel::Coefficients& model,
                                          std::span<const float> scaled, double anchor) {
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
    return Prediction{model.weights * features,
                      1 - inputs.squaredNorm() / (kLargestDistance * kLargestDistance)};
}

/// Moves each estimate, in samples, to the highest true maximum that is near it and nearer to it
/// than to the others. An estimate with no such maximum is a shoulder, and stays, except
/// that P3 goes back to a maximum that it has overshot after a distinct P2.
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
        const auto at = static_cast<float>(i);
        if ((estimates.array() - at).abs().minCoeff(&nearest) <= farthest) {
            if (smooth[i] > heights[nearest]) {
                heights[nearest] = smooth[i];
                peaks[nearest] = at;
            }
        } else if (heights[1] > 0 && at < peaks[2]) {
            peaks[2] = at;
        }
    }
    return peaks;
}

ShapeClass class_of(const std::array<double, 3>& height) {
    if (height[0] > std::max(height[1], height[2])) {
        return ShapeClass::P1Dominant;
    }
    return height[0] > std::min(height[1], height[2]) ? ShapeClass::P1Overtaken
                                                      : ShapeClass::P1Lowest;
}

}  // namespace

std::string_view shape_name(ShapeClass shape) {
    constexpr std::array names{"", "P1 dominant", "P1 overtaken", "P1 lowest", "rounded"};
    return names.at(static_cast<std::size_t>(shape));
}

std::optional<PulsePeaks> find_peaks(std::span<const double> pulse, double rate_hz) {
    return describe_pulse(pulse, rate_hz).peaks;
}

PulseForm describe_pulse(std::span<const double> pulse, double rate_hz, const PeakModel& model) {
    const double length_s = (static_cast<double>(pulse.size()) - 1) / rate_hz;
    if (length_s < 0.25 || length_s > 10 ||
        !std::ranges::all_of(pulse, [](double value) { return std::isfinite(value); })) {
        return {};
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
        return {};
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
    PulseForm form{.foot_ms = 1000 * static_cast<double>(foot) / kModelRateHz,
                   .time_to_peak_ms = 1000 * static_cast<double>(top - foot) / kModelRateHz,
                   .amplitude = rise};
    const auto predicted = predict_offsets(
        *model.coefficients, {smooth.data(), static_cast<std::size_t>(smooth.size())}, anchor);
    if (!predicted) {
        return form;
    }
    const Eigen::Vector3f positions =
        drawn_to_maxima(smooth, predicted->offsets.array() + static_cast<float>(anchor));
    PulsePeaks peaks{
        .foot_ms = form.foot_ms, .foot = pulse[0] + base, .confidence = predicted->confidence};
    for (int peak = 0; peak < 3; ++peak) {
        const double time_s = positions[peak] / kModelRateHz;
        peaks.time_ms[peak] = 1000 * time_s;
        peaks.height[peak] = value_at(pulse, time_s * rate_hz) - peaks.foot;
    }
    if (!(peaks.time_ms[0] > 0 && std::ranges::is_sorted(peaks.time_ms) &&
          peaks.time_ms[2] < 1000 * length_s)) {
        return form;
    }
    if (is_rounded(smooth, positions)) {
        form.shape = ShapeClass::Rounded;
    } else if (peaks.height[0] >= 0.25 * rise && peaks.height[1] > 0) {
        form.shape = class_of(peaks.height);
        form.peaks = peaks;
    }
    return form;
}

}  // namespace monro::dsp
