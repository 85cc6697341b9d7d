#include "dsp/evd/identify/modes.h"

#include <unsupported/Eigen/Polynomials>

#include <algorithm>
#include <numbers>

namespace monro::dsp {

std::vector<DrainMode> modes_of(std::span<const double> denominator) {
    // In units of 10 Hz the coefficients are of like size, which keeps the roots exact.
    constexpr double unit_hz = 10;
    Eigen::VectorXd rising(std::ssize(denominator));
    for (Eigen::Index power = 0; power < rising.size(); ++power) {
        rising[power] = denominator[denominator.size() - 1 - static_cast<std::size_t>(power)] *
                        std::pow(2 * std::numbers::pi * unit_hz, power);
    }
    const Eigen::PolynomialSolver<double, Eigen::Dynamic> solver(rising);
    std::vector<DrainMode> modes;
    for (const std::complex<double>& root : solver.roots()) {
        if (root.imag() > 1e-6) {
            modes.push_back({unit_hz * std::abs(root), -root.real() / std::abs(root)});
        }
    }
    std::ranges::sort(modes, {}, &DrainMode::natural_hz);
    return modes;
}

}  // namespace monro::dsp
