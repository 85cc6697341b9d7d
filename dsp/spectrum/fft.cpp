#include "dsp/spectrum/fft.h"

#include <fftw3.h>

#include <algorithm>
#include <mutex>
#include <new>

namespace monro::dsp {
namespace {

// FFTW's planner is not thread-safe.
std::mutex planner_mutex;

}  // namespace

struct RealFft::Plans {
    explicit Plans(std::size_t length)
        : size(length),
          samples(fftw_alloc_real(length), fftw_free),
          bins(fftw_alloc_complex(length / 2 + 1), fftw_free) {
        if (!samples || !bins) {
            throw std::bad_alloc();
        }
        std::fill_n(samples.get(), size, 0.0);
        // FFTW_ESTIMATE picks the same algorithm on every run, so results repeat bit for bit.
        const std::lock_guard lock(planner_mutex);
        const auto points = static_cast<int>(size);
        forward = fftw_plan_dft_r2c_1d(points, samples.get(), bins.get(), FFTW_ESTIMATE);
        inverse = fftw_plan_dft_c2r_1d(points, bins.get(), samples.get(), FFTW_ESTIMATE);
    }

    ~Plans() {
        const std::lock_guard lock(planner_mutex);
        fftw_destroy_plan(forward);
        fftw_destroy_plan(inverse);
    }

    std::size_t size;
    std::unique_ptr<double, void (*)(void*)> samples;
    std::unique_ptr<fftw_complex, void (*)(void*)> bins;
    fftw_plan forward = nullptr;
    fftw_plan inverse = nullptr;
};

RealFft::RealFft(std::size_t size) : plans_(std::make_unique<Plans>(size)) {}
RealFft::~RealFft() = default;
RealFft::RealFft(RealFft&& other) noexcept = default;
RealFft& RealFft::operator=(RealFft&& other) noexcept = default;

std::size_t RealFft::size() const {
    return plans_->size;
}

std::span<double> RealFft::samples() {
    return {plans_->samples.get(), size()};
}

std::span<std::complex<double>> RealFft::bins() {
    return {reinterpret_cast<std::complex<double>*>(plans_->bins.get()), size() / 2 + 1};
}

void RealFft::forward() {
    fftw_execute(plans_->forward);
}

void RealFft::inverse() {
    fftw_execute(plans_->inverse);
    const double scale = 1 / static_cast<double>(size());
    for (double& sample : samples()) {
        sample *= scale;
    }
}

}  // namespace monro::dsp
