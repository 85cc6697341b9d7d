#include "dsp/evd/identify/modes.h"

#include <numbers>

namespace monro::dsp {

std::complex<double> frequency_response(std::span<const DrainMode> modes, double frequency_hz) {
    std::complex<double> inverse = 1;
    for (const DrainMode& mode : modes) {
        const double ratio = frequency_hz / mode.natural_hz;
        inverse *= std::complex(1 - ratio * ratio, 2 * mode.damping * ratio);
    }
    return 1.0 / inverse;
}

std::vector<double> step_response(std::span<const DrainMode> modes, std::span<const double> times_s,
                                  double onset_s) {
    std::vector<std::complex<double>> poles;
    for (const DrainMode& mode : modes) {
        // Partial fractions need distinct poles; the nudge parts equal ones and changes nothing
        // else.
        const double nudge = 1 + 1e-7 * static_cast<double>(poles.size() + 1);
        const double omega = 2 * std::numbers::pi * mode.natural_hz * nudge;
        const std::complex<double> spread =
            std::sqrt(std::complex(mode.damping * mode.damping - nudge));
        poles.push_back(omega * (-mode.damping + spread));
        poles.push_back(omega * (-mode.damping - spread));
    }
    std::vector<double> response;
    response.reserve(times_s.size());
    for (const double time_s : times_s) {
        response.push_back(time_s > onset_s ? 1 : 0);
    }
    for (const std::complex<double>& pole : poles) {
        if (pole.imag() < 0) {
            continue;  // counted with its conjugate
        }
        std::complex<double> residue = pole.imag() > 0 ? -2 : -1;
        for (const std::complex<double>& other : poles) {
            residue *= &other == &pole ? 1.0 : other / (other - pole);
        }
        for (std::size_t i = 0; i < times_s.size(); ++i) {
            const double since_s = times_s[i] - onset_s;
            if (since_s > 0 && pole.real() * since_s > -30) {
                response[i] += (residue * std::exp(pole * since_s)).real();
            }
        }
    }
    return response;
}

std::vector<double> step_response(std::span<const DrainMode> modes, std::span<const double> times_s,
                                  double onset_s, std::span<const double> offsets_s) {
    if (offsets_s.empty()) {
        return step_response(modes, times_s, onset_s);
    }
    std::vector<double> sum(times_s.size(), 0);
    for (const double offset_s : offsets_s) {
        const std::vector<double> part = step_response(modes, times_s, onset_s + offset_s);
        for (std::size_t i = 0; i < sum.size(); ++i) {
            sum[i] += part[i] / static_cast<double>(offsets_s.size());
        }
    }
    return sum;
}

std::vector<double> denominator_of(std::span<const DrainMode> modes) {
    std::vector<double> terms{1};
    for (const DrainMode& mode : modes) {
        const double omega = 2 * std::numbers::pi * mode.natural_hz;
        std::vector<double> product(terms.size() + 2, 0);
        for (std::size_t i = 0; i < terms.size(); ++i) {
            product[i] += terms[i] / (omega * omega);
            product[i + 1] += terms[i] * 2 * mode.damping / omega;
            product[i + 2] += terms[i];
        }
        terms = std::move(product);
    }
    return terms;
}

}  // namespace monro::dsp
