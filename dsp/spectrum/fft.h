#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>

namespace monro::dsp {

/// The discrete Fourier transform of real samples, by FFTW, with its own buffers.
/// Any thread may construct one; one thread uses it at a time.
class RealFft {
public:
    explicit RealFft(std::size_t size);
    ~RealFft();
    RealFft(RealFft&& other) noexcept;
    RealFft& operator=(RealFft&& other) noexcept;

    [[nodiscard]] std::size_t size() const;
    /// size() values; zero at first.
    [[nodiscard]] std::span<double> samples();
    /// size() / 2 + 1 values, from 0 Hz up.
    [[nodiscard]] std::span<std::complex<double>> bins();

    /// From samples() to bins(), unscaled. The samples are kept.
    void forward();
    /// From bins() to samples(), divided by size(). The bins are destroyed.
    void inverse();

private:
    struct Plans;
    std::unique_ptr<Plans> plans_;
};

}  // namespace monro::dsp
