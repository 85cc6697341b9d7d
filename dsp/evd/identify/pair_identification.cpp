#include "dsp/evd/identify/cross_spectra.h"
#include "dsp/evd/identify/identification.h"
#include "dsp/evd/identify/mode_fit.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numbers>

namespace monro::dsp {
namespace {

struct ResponseError {
    std::vector<double> residuals;
    /// Fitted too, since two transducers never agree exactly.
    double gain = 1;
};

ResponseError response_error(const std::vector<ResponsePoint>& points,
                             std::span<const DrainMode> modes, double delay_s) {
    std::vector<std::complex<double>> modelled;
    double shared = 0;
    double own = 0;
    for (const ResponsePoint& point : points) {
        // The band's mean, which near a resonance differs from the value at its centre.
        modelled.push_back(point.weight / 2 *
                           (frequency_response(modes, point.frequency_hz - point.spread_hz) +
                            frequency_response(modes, point.frequency_hz + point.spread_hz)));
        if (delay_s != 0) {
            modelled.back() *=
                std::polar(1.0, -2 * std::numbers::pi * point.frequency_hz * delay_s);
        }
        shared += (point.weight * point.response * std::conj(modelled.back())).real();
        own += std::norm(modelled.back());
    }
    ResponseError error{.gain = std::max(0.0, shared / own)};
    error.residuals.reserve(2 * points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
        const std::complex<double> miss =
            points[i].weight * points[i].response - error.gain * modelled[i];
        error.residuals.insert(error.residuals.end(), {miss.real(), miss.imag()});
    }
    return error;
}

std::vector<MeasuredResponse> measured_points(const CrossSpectra& spectra) {
    std::vector<MeasuredResponse> points;
    for (const auto* band : {&spectra.slow, &spectra.fast}) {
        for (const ResponsePoint& point : *band) {
            points.push_back({point.frequency_hz, point.response, point.coherence});
        }
    }
    return points;
}

}  // namespace

std::vector<MeasuredResponse> measure_response(const Series& output, const Series& input) {
    std::vector<MeasuredResponse> points = measured_points(cross_spectra(output, input));
    if (points.empty()) {
        throw Error(
            "the two pressures have nothing in common; check the channels, and drive the "
            "drain with a sweep");
    }
    return points;
}

Identification identify_from_pair(const Series& output, const Series& input, int poles) {
    if (std::min(output.rate_hz, input.rate_hz) < 80) {
        throw Error(fmt::format(
            "{:g} Hz is too slow to show the resonances; record both pressures at 100 Hz or more",
            std::min(output.rate_hz, input.rate_hz)));
    }
    const CrossSpectra spectra = cross_spectra(output, input);
    const std::vector<ResponsePoint>& all = spectra.fast;
    // At the first resonance the output lags by a quarter turn, unless its channel is ahead.
    if (all.size() < 12 || std::ranges::none_of(all, [](const ResponsePoint& point) {
            return point.response.real() < 0 || std::abs(point.response) > 1.5;
        })) {
        throw Error(
            "too little excitation, or no resonance in it; close the drain and drive it from 1 to "
            "at least 15 Hz");
    }
    // By TestPart: the halves are alternate bands.
    std::array<std::vector<ResponsePoint>, 3> parts{{{}, {}, all}};
    for (std::size_t i = 0; i < all.size(); ++i) {
        parts.at(i % 2).push_back(all[i]);
    }
    const auto error_with = [&parts](double delay_share) -> OutputError {
        return [&parts, delay_share](const ModeModel& model, TestPart part) {
            return response_error(parts.at(static_cast<std::size_t>(part)), model.modes,
                                  delay_share * model.onset_s)
                .residuals;
        };
    };
    const OutputError together = error_with(0);
    const OutputError delayed = error_with(1);
    const auto any_delay = [](const DrainMode& mode) {
        std::vector<double> delays_s;
        for (int eighth = -4; eighth <= 4; ++eighth) {
            delays_s.push_back(eighth / (8 * mode.natural_hz));
        }
        return delays_s;
    };
    const std::array accounts{
        TestAccount{together,
                    search_first_mode(together, [](const DrainMode&) { return std::vector{0.0}; })},
        TestAccount{delayed, search_first_mode(delayed, any_delay), kDelayParameters}};
    ModeFit fit = fit_modes(accounts, poles);
    fit.model.onset_s = fit.account == 0 ? 0 : fit.model.onset_s;
    double power = 0;
    for (const ResponsePoint& point : parts[1]) {
        power += std::norm(point.weight * point.response);
    }
    Identification found{.measured = measured_points(spectra),
                         .hum = spectra.hum,
                         .hum_hidden = may_hide_hum(output) || may_hide_hum(input)};
    take_fit(found, fit, std::sqrt(power), all.back().frequency_hz);
    const double gain = response_error(all, found.modes, fit.model.onset_s).gain;
    if (gain < 0.5 || gain > 2) {
        throw Error(fmt::format(
            "the output is {:.0f}% of the size that a closed drain gives; close "
            "the drain, look for a leak or an obstructed tip, and check both channels' scales",
            100 * gain));
    }
    found.channels = match_channels(delayed, fit, 0, 0);
    for (MeasuredResponse& point : found.measured) {
        point.response *=
            std::polar(1.0, 2 * std::numbers::pi * point.frequency_hz * fit.model.onset_s);
    }
    found.channels->gain = gain;
    found.channels->offset_mmhg = spectra.output_mean_mmhg - gain * spectra.input_mean_mmhg;
    judge(found);
    warn_of_hum(found);
    return found;
}

}  // namespace monro::dsp
