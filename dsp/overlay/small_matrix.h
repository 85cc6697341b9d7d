#pragma once

#include <array>
#include <numeric>

// The few lines of linear algebra that the overlay's estimators share.
namespace monro::dsp {

template <std::size_t N>
using SmallVector = std::array<double, N>;
template <std::size_t N>
using SmallMatrix = std::array<SmallVector<N>, N>;

template <std::size_t N>
[[nodiscard]] double dot(const SmallVector<N>& one, const SmallVector<N>& other) {
    return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
}

/// sum += weight * vector
template <std::size_t N>
void add_scaled(SmallVector<N>& sum, const SmallVector<N>& vector, double weight) {
    for (std::size_t i = 0; i < N; ++i) {
        sum[i] += weight * vector[i];
    }
}

/// sum += weight * vector * vector'
template <std::size_t N>
void add_outer(SmallMatrix<N>& sum, const SmallVector<N>& vector, double weight) {
    for (std::size_t i = 0; i < N; ++i) {
        add_scaled(sum[i], vector, weight * vector[i]);
    }
}

/// The matrix must be positive definite, so that elimination needs no pivoting.
template <std::size_t N>
[[nodiscard]] SmallVector<N> solve_definite(SmallMatrix<N> matrix, SmallVector<N> right) {
    for (std::size_t pivot = 0; pivot < N; ++pivot) {
        for (std::size_t row = 0; row < N; ++row) {
            if (row != pivot) {
                const double factor = matrix[row][pivot] / matrix[pivot][pivot];
                add_scaled(matrix[row], matrix[pivot], -factor);
                right[row] -= factor * right[pivot];
            }
        }
    }
    for (std::size_t i = 0; i < N; ++i) {
        right[i] /= matrix[i][i];
    }
    return right;
}

}  // namespace monro::dsp
