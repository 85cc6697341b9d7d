#include "core/model/infusion/marmarou_fit.h"

#include <Eigen/LU>
#include <unsupported/Eigen/LevenbergMarquardt>

#include <algorithm>
#include <cmath>
#include <utility>

namespace monro::model {
namespace {

constexpr int kMarmarouUnknowns = MarmarouCurve::Unknowns;

/// The weighted differences between the curve and the means, as Eigen's optimiser takes them.
struct Misfit : Eigen::DenseFunctor<double> {
    Misfit(std::span<const WeightedMean> measured, const Infusion& given)
        : DenseFunctor(kMarmarouUnknowns, static_cast<int>(measured.size())),
          means(measured),
          infusion(given) {}

    int operator()(const Eigen::VectorXd& unknowns, Eigen::VectorXd& differences) const {
        const MarmarouCurve curve{infusion, {unknowns[0], unknowns[1], unknowns[2], unknowns[3]}};
        std::ranges::transform(means, differences.data(), [&](const WeightedMean& mean) {
            return mean.weight * (curve.icp_at(mean.time_s) - mean.icp);
        });
        return 0;
    }

    int df(const Eigen::VectorXd& unknowns, Eigen::MatrixXd& jacobian) const {
        constexpr double shift = 1e-6;
        Eigen::VectorXd here(values());
        Eigen::VectorXd there(values());
        (*this)(unknowns, here);
        for (int column = 0; column < kMarmarouUnknowns; ++column) {
            Eigen::VectorXd moved = unknowns;
            moved[column] += shift;
            (*this)(moved, there);
            jacobian.col(column) = (there - here) / shift;
        }
        return 0;
    }

    std::span<const WeightedMean> means;
    Infusion infusion;
};

/// The variance of a baseline that wanders over minutes, from the misfit's means over 2 min, in
/// which slow waves cancel.
double wander_variance(std::span<const WeightedMean> means, const Eigen::VectorXd& differences) {
    constexpr int window = 12;
    // The averaging and the fit itself hide about this share of it.
    constexpr double hidden = 0.6;
    const int windows = static_cast<int>(means.size()) - window + 1;
    double squares = 0;
    for (int first = 0; first < windows; ++first) {
        double sum = 0;
        for (int i = first; i < first + window; ++i) {
            sum += differences[i] / means[static_cast<std::size_t>(i)].weight;
        }
        squares += std::pow(sum / window, 2);
    }
    return squares / std::max(1, windows) / (1 - hidden);
}

/// J' W C W J for errors of unit variance whose correlation C fades over some minutes.
Eigen::Matrix4d wander_information(std::span<const WeightedMean> means,
                                   const Eigen::MatrixXd& jacobian) {
    constexpr double memory_s = 150;
    Eigen::Matrix4d half = Eigen::Matrix4d::Zero();
    Eigen::RowVector4d earlier = Eigen::RowVector4d::Zero();
    double last_s = means.front().time_s;
    Eigen::Index index = 0;
    for (const WeightedMean& mean : means) {
        const Eigen::RowVector4d row = mean.weight * jacobian.row(index++);
        earlier *= std::exp((std::exchange(last_s, mean.time_s) - mean.time_s) / memory_s);
        half += row.transpose() * (earlier + row / 2);
        earlier += row;
    }
    return half + half.transpose();
}

}  // namespace

double MarmarouCurve::icp_at(double time_s) const {
    const double rout = std::exp(unknowns[LogRout]);
    const double elastance = std::exp(unknowns[LogElastance]);
    const double headroom = std::exp(unknowns[LogHeadroom]);
    // Under a constant inflow, the pressure above p0 follows a logistic curve.
    const auto after = [&](double from, double inflow, double seconds) {
        const double plateau = rout * inflow;
        return seconds <= 0 ? from
                            : plateau / (1 + (plateau / from - 1) *
                                                 std::exp(-elastance * inflow * seconds / 60));
    };
    const double raised = after(headroom, headroom / rout + infusion.ml_per_min,
                                std::min(time_s, infusion.stop_s) - infusion.start_s);
    return after(raised, headroom / rout, time_s - infusion.stop_s) - headroom + unknowns[Baseline];
}

double fit_marmarou(MarmarouCurve& curve, std::span<const WeightedMean> means) {
    Misfit misfit(means, curve.infusion);
    Eigen::VectorXd unknowns = Eigen::Vector4d(curve.unknowns.data());
    Eigen::LevenbergMarquardt<Misfit> optimiser(misfit);
    optimiser.setMaxfev(100);
    optimiser.minimize(unknowns);
    std::copy_n(unknowns.data(), kMarmarouUnknowns, curve.unknowns.begin());
    Eigen::VectorXd differences(misfit.values());
    misfit(unknowns, differences);
    return differences.squaredNorm();
}

MarmarouCurve::Values marmarou_intervals(const MarmarouCurve& curve,
                                         std::span<const WeightedMean> means) {
    const Misfit misfit(means, curve.infusion);
    const Eigen::VectorXd best = Eigen::Vector4d(curve.unknowns.data());
    const int count = misfit.values();
    Eigen::VectorXd differences(count);
    Eigen::MatrixXd jacobian(count, Eigen::Index{kMarmarouUnknowns});
    misfit(best, differences);
    misfit.df(best, jacobian);
    // Slow waves correlate neighbouring means, which then count for less than their number.
    const double squares = differences.squaredNorm() + 1e-12;
    const double correlation = std::clamp(
        differences.head(count - 1).dot(differences.tail(count - 1)) / squares, 0.0, 0.98);
    const double variance =
        squares / (count - kMarmarouUnknowns) * (1 + correlation) / (1 - correlation);
    const Eigen::Matrix4d information = jacobian.transpose().lazyProduct(jacobian);
    const Eigen::Matrix4d inverse = information.inverse();
    const Eigen::Matrix4d wandering = wander_variance(means, differences) * inverse *
                                      wander_information(means, jacobian) * inverse;
    // In a short test one slow wave can pass for the plateau, and then leaves no misfit.
    constexpr double long_enough_s = 480;
    const double widening =
        std::max(1.0, std::pow(long_enough_s / (means.back().time_s - curve.infusion.start_s), 2));
    // A wandering baseline hides behind slow waves in that correlation, so take the worse of both.
    const Eigen::Vector4d half =
        kNormal95 * widening *
        (variance * inverse.diagonal()).cwiseMax(wandering.diagonal()).cwiseSqrt();
    return {half[0], half[1], half[2], half[3] / widening};
}

}  // namespace monro::model
