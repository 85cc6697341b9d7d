#include "dsp/filter/filter.h"

#include "core/signal/error.h"

#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <numbers>

namespace monro::dsp {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

double prewarp(double frequency_hz, double rate_hz) {
    if (!(frequency_hz > 0 && frequency_hz < rate_hz / 2)) {
        throw Error(fmt::format("cannot filter at {:g} Hz a signal sampled at {:g} Hz",
                                frequency_hz, rate_hz));
    }
    return std::tan(pi * frequency_hz / rate_hz);
}

/// One of each conjugate pair of analogue poles on an ellipse, and any real pole last.
std::vector<Complex> prototype_poles(int order, double real_axis = 1, double imaginary_axis = 1) {
    std::vector<Complex> poles;
    for (int k = 0; k < order / 2; ++k) {
        const double angle = pi * (2 * k + 1) / (2 * order);
        poles.emplace_back(-real_axis * std::sin(angle), imaginary_axis * std::cos(angle));
    }
    if (order % 2 == 1) {
        poles.emplace_back(-real_axis, 0);
    }
    return poles;
}

Complex bilinear(Complex pole) {
    return (1.0 + pole) / (1.0 - pole);
}

Section with_poles(Complex first, Complex second, double b1, double b2) {
    return {1, b1, b2, -(first + second).real(), (first * second).real()};
}

void scale(Section& section, double gain) {
    section.b0 *= gain;
    section.b1 *= gain;
    section.b2 *= gain;
}

/// `side` is 1 for a low-pass and -1 for a high-pass.
Sections one_sided(const std::vector<Complex>& poles, double warped, double side) {
    Sections sections;
    for (const Complex pole : poles) {
        const Complex z = bilinear(side > 0 ? pole * warped : warped / pole);
        Section section =
            pole.imag() == 0 ? with_poles(z, 0, side, 0) : with_poles(z, std::conj(z), 2 * side, 1);
        scale(section, 1 / gain_at({section}, side > 0 ? 0 : 0.5, 1));
        sections.push_back(section);
    }
    return sections;
}

}  // namespace

Sections butterworth_low_pass(int order, double cutoff_hz, double rate_hz) {
    return one_sided(prototype_poles(order), prewarp(cutoff_hz, rate_hz), 1);
}

Sections butterworth_high_pass(int order, double cutoff_hz, double rate_hz) {
    return one_sided(prototype_poles(order), prewarp(cutoff_hz, rate_hz), -1);
}

Sections butterworth_band_pass(int order, double low_hz, double high_hz, double rate_hz) {
    const double low = prewarp(low_hz, rate_hz);
    const double high = prewarp(high_hz, rate_hz);
    Sections sections;
    for (const Complex pole : prototype_poles(order)) {
        const Complex middle = pole * (high - low) / 2.0;
        const Complex offset = std::sqrt(middle * middle - low * high);
        const Complex first = bilinear(middle + offset);
        const Complex second = bilinear(middle - offset);
        if (pole.imag() == 0) {
            sections.push_back(with_poles(first, second, 0, -1));
        } else {
            sections.push_back(with_poles(first, std::conj(first), 0, -1));
            sections.push_back(with_poles(second, std::conj(second), 0, -1));
        }
    }
    for (Section& section : sections) {
        scale(section, 1 / gain_at({section}, std::atan(std::sqrt(low * high)) / pi, 1));
    }
    return sections;
}

Sections chebyshev_low_pass(int order, double ripple_db, double cutoff_hz, double rate_hz) {
    const double mu = std::asinh(1 / std::sqrt(std::pow(10, ripple_db / 10) - 1)) / order;
    Sections sections = one_sided(prototype_poles(order, std::sinh(mu), std::cosh(mu)),
                                  prewarp(cutoff_hz, rate_hz), 1);
    if (order % 2 == 0) {
        scale(sections.at(0), std::pow(10, -ripple_db / 20));
    }
    return sections;
}

double gain_at(const Sections& sections, double frequency_hz, double rate_hz) {
    const Complex delay = std::polar(1.0, -2 * pi * frequency_hz / rate_hz);
    double gain = 1;
    for (const Section& s : sections) {
        gain *= std::abs(s.b0 + delay * (s.b1 + delay * s.b2)) /
                std::abs(1.0 + delay * (s.a1 + delay * s.a2));
    }
    return gain;
}

Filter::Filter(const Sections& sections) {
    running_.reserve(sections.size());
    for (const Section& section : sections) {
        running_.push_back({section});
    }
}

void Filter::settle(double input) {
    for (Running& running : running_) {
        const Section& s = running.section;
        const double output = input * (s.b0 + s.b1 + s.b2) / (1 + s.a1 + s.a2);
        running.z1 = output - s.b0 * input;
        running.z2 = s.b2 * input - s.a2 * output;
        input = output;
    }
}

void filter_zero_phase(const Sections& sections, std::span<double> values) {
    if (values.empty()) {
        return;
    }
    Filter filter(sections);
    filter.settle(values.front());
    for (double& value : values) {
        value = filter.step(value);
    }
    filter.settle(values.back());
    for (std::size_t i = values.size(); i-- > 0;) {
        values[i] = filter.step(values[i]);
    }
}

}  // namespace monro::dsp
