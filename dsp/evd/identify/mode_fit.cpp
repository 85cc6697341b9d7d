#include "dsp/evd/identify/mode_fit.h"

#include <Eigen/Cholesky>
#include <unsupported/Eigen/NonLinearOptimization>
#include <unsupported/Eigen/NumericalDiff>

#include <algorithm>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr int kMostPoles = 8;
// The onset is fitted as 1 + seconds * this, so that its numerical derivative has a sound step.
constexpr double kOnsetScale = 10;

Eigen::VectorXd pack(const ModeModel& model) {
    Eigen::VectorXd packed(2 * std::ssize(model.modes) + 1);
    Eigen::Index at = 0;
    for (const DrainMode& mode : model.modes) {
        packed[at++] = std::log(mode.natural_hz);
        packed[at++] = std::log(mode.damping);
    }
    packed[at] = 1 + model.onset_s * kOnsetScale;
    return packed;
}

ModeModel unpack(const Eigen::VectorXd& packed) {
    ModeModel model{.onset_s = (packed[packed.size() - 1] - 1) / kOnsetScale};
    for (Eigen::Index at = 0; at + 1 < packed.size(); at += 2) {
        model.modes.push_back({std::clamp(std::exp(packed[at]), 0.3, 300.0),
                               std::clamp(std::exp(packed[at + 1]), 0.003, 5.0)});
    }
    std::ranges::sort(model.modes, {}, &DrainMode::natural_hz);
    return model;
}

/// The face that Eigen's solver asks for.
struct LeastSquares {
    using Scalar = double;
    using InputType = Eigen::VectorXd;
    using ValueType = Eigen::VectorXd;
    using JacobianType = Eigen::MatrixXd;
    enum : std::int8_t {
        InputsAtCompileTime = Eigen::Dynamic,
        ValuesAtCompileTime = Eigen::Dynamic
    };

    [[nodiscard]] int values() const { return count; }
    int operator()(const Eigen::VectorXd& packed, Eigen::VectorXd& residuals) const {
        std::ranges::copy((*error)(unpack(packed), part), residuals.data());
        return 0;
    }

    const OutputError* error;
    TestPart part;
    int count;
};

double error_norm(const OutputError& error, const ModeModel& model, TestPart part) {
    const std::vector<double> residuals = error(model, part);
    const double sum =
        std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
    return std::isfinite(sum) ? std::sqrt(sum) : std::numeric_limits<double>::max();
}

ModeModel refine(const OutputError& error, const ModeModel& start, TestPart part) {
    Eigen::NumericalDiff<LeastSquares> problem(
        LeastSquares{&error, part, static_cast<int>(error(start, part).size())}, 1e-11);
    Eigen::LevenbergMarquardt<Eigen::NumericalDiff<LeastSquares>> solver(problem);
    solver.parameters.maxfev = 500;
    solver.parameters.ftol = 1e-6;
    solver.parameters.factor = 0.3;
    Eigen::VectorXd packed = pack(start);
    solver.minimize(packed);
    const ModeModel refined = unpack(packed);
    return error_norm(error, refined, part) < error_norm(error, start, part) ? refined : start;
}

ModeModel with_another_mode(const OutputError& error, const ModeModel& model) {
    ModeModel best;
    double least = std::numeric_limits<double>::infinity();
    for (const double ratio : {0.7, 1.7, 2.6, 4.0, 6.0, 10.0}) {
        for (const double damping : {0.12, 0.6}) {
            ModeModel start = model;
            const DrainMode added{ratio * model.modes.front().natural_hz, damping};
            start.modes.push_back(added);
            // The new section delays the response by damping / (pi f), so the step began sooner.
            start.onset_s -= added.damping / (3.14 * added.natural_hz);
            ModeModel tried = refine(error, start, TestPart::Fitting);
            if (const double norm = error_norm(error, tried, TestPart::Fitting); norm < least) {
                least = norm;
                best = std::move(tried);
            }
        }
    }
    return best;
}

double variance_of(const std::vector<double>& residuals) {
    return std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0) /
           static_cast<double>(residuals.size());
}

/// A mode too high to ring above the noise shows only as a delay, which its damping sets. A weak
/// prior keeps that damping typical of tubing, and yields wherever the test has a say.
OutputError with_typical_damping(const OutputError& error, const ModeModel& model) {
    constexpr double typical = 0.15;
    constexpr double log_spread = 0.8;
    const double noise = std::sqrt(variance_of(error(model, TestPart::Whole)));
    return [&error, noise](const ModeModel& tried, TestPart part) {
        std::vector<double> residuals = error(tried, part);
        for (const DrainMode& mode : std::span(tried.modes).subspan(1)) {
            residuals.push_back(noise * std::log(mode.damping / typical) / log_spread);
        }
        return residuals;
    };
}

/// Residuals that resemble their neighbours hold less information than their number suggests.
double redundancy(const std::vector<double>& residuals) {
    const double power = variance_of(residuals) * static_cast<double>(residuals.size());
    double likeness = 0;
    for (const std::ptrdiff_t lag : {1, 2}) {
        likeness = std::max(likeness, std::inner_product(residuals.begin() + lag, residuals.end(),
                                                         residuals.begin(), 0.0) /
                                          power);
    }
    likeness = std::min(likeness, 0.98);
    return (1 + likeness) / (1 - likeness);
}

std::vector<double> covariance_of(const OutputError& error, const ModeModel& model) {
    const std::vector<double> residuals = error(model, TestPart::Whole);
    const Eigen::VectorXd packed = pack(model);
    const auto count = static_cast<int>(residuals.size());
    Eigen::MatrixXd slopes(count, packed.size());
    Eigen::NumericalDiff<LeastSquares>(LeastSquares{&error, TestPart::Whole, count}, 1e-11)
        .df(packed, slopes);
    const double freedom = std::max(1.0, static_cast<double>(count - packed.size()));
    const double noise =
        std::max(1e-18, variance_of(residuals) * count / freedom * redundancy(residuals));
    // The identity bounds a parameter on which the test is silent to a factor of e.
    const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(packed.size(), packed.size());
    const Eigen::MatrixXd information = slopes.transpose().lazyProduct(slopes) / noise + identity;
    const Eigen::MatrixXd all = information.ldlt().solve(identity);
    const Eigen::MatrixXd of_modes = all.topLeftCorner(packed.size() - 1, packed.size() - 1);
    return {of_modes.data(), of_modes.data() + of_modes.size()};
}

}  // namespace

ModeFit fit_modes(const OutputError& error, const ModeModel& start, int poles) {
    constexpr double worthwhile = 0.99;
    ModeModel model = refine(error, start, TestPart::Fitting);
    ModeFit best{model, error_norm(error, model, TestPart::Validation)};
    best.validation_errors = {best.validation_error};
    for (int order = 4; order <= (poles > 0 ? poles : kMostPoles); order += 2) {
        model = with_another_mode(error, model);
        const double norm = error_norm(error, model, TestPart::Validation);
        best.validation_errors.push_back(norm);
        if (poles > 0 || norm < worthwhile * best.validation_error) {
            best.model = model;
            best.validation_error = norm;
        }
    }
    const OutputError guided = with_typical_damping(error, best.model);
    best.model = refine(guided, best.model, TestPart::Whole);
    best.covariance = covariance_of(guided, best.model);
    return best;
}

}  // namespace monro::dsp
