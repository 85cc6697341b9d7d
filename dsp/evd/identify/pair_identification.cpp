#include "dsp/evd/identify/identification.h"
#include "dsp/evd/identify/mode_fit.h"
#include "dsp/spectrum/fft.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

namespace monro::dsp {
namespace {

constexpr double kLowestHz = 0.5;
constexpr double kHighestHz = 50;
constexpr double kLeastCoherence = 0.7;
constexpr std::size_t kLeastBinsPerBand = 8;

/// The measured response in one narrow band, weighted by how strongly the input drove it.
struct ResponsePoint {
    double frequency_hz;
    std::complex<double> response;
    double weight;
};

std::vector<std::complex<double>> tapered_spectrum(std::span<const float> samples) {
    const auto count = static_cast<double>(samples.size());
    const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
    if (std::isnan(mean)) {
        throw Error("the test has missing samples; choose a whole span with --from and --to");
    }
    RealFft fft(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const double from_end =
            static_cast<double>(std::min(i, samples.size() - 1 - i)) / (0.03 * count);
        fft.samples()[i] = (samples[i] - mean) *
                           (0.5 - 0.5 * std::cos(std::numbers::pi * std::min(1.0, from_end)));
    }
    fft.forward();
    return {fft.bins().begin(), fft.bins().end()};
}

/// By TestPart: the halves are alternate bands. Bands where the two do not cohere are left out.
std::array<std::vector<ResponsePoint>, 3> measure_response(const Series& output,
                                                           const Series& input) {
    const std::size_t count = std::min(output.values.size(), input.values.size());
    const auto out = tapered_spectrum(std::span(output.values).first(count));
    const auto in = tapered_spectrum(std::span(input.values).first(count));
    const double bin_hz = output.rate_hz / static_cast<double>(count);
    const std::size_t width = std::max(kLeastBinsPerBand, static_cast<std::size_t>(0.05 / bin_hz));
    const std::size_t end = std::min(in.size(), static_cast<std::size_t>(kHighestHz / bin_hz));
    std::array<std::vector<ResponsePoint>, 3> parts;
    for (auto first = static_cast<std::size_t>(kLowestHz / bin_hz); first + width <= end;
         first += width) {
        std::complex<double> cross = 0;
        double in_power = 0;
        double out_power = 0;
        double moment = 0;
        for (std::size_t bin = first; bin < first + width; ++bin) {
            cross += out[bin] * std::conj(in[bin]);
            in_power += std::norm(in[bin]);
            out_power += std::norm(out[bin]);
            moment += std::norm(in[bin]) * static_cast<double>(bin) * bin_hz;
        }
        if (const double coherence = std::norm(cross) / (in_power * out_power);
            coherence >= kLeastCoherence) {
            const ResponsePoint point{moment / in_power, cross / in_power,
                                      coherence * std::sqrt(in_power)};
            parts[parts[2].size() % 2].push_back(point);
            parts[2].push_back(point);
        }
    }
    return parts;
}

/// With a real gain fitted too, since two transducers never agree exactly.
std::vector<double> response_error(const std::vector<ResponsePoint>& points,
                                   const ModeModel& model) {
    std::vector<std::complex<double>> modelled;
    double shared = 0;
    double own = 0;
    for (const ResponsePoint& point : points) {
        modelled.push_back(point.weight * frequency_response(model.modes, point.frequency_hz));
        shared += (point.weight * point.response * std::conj(modelled.back())).real();
        own += std::norm(modelled.back());
    }
    const double gain = std::clamp(shared / own, 0.8, 1.25);
    std::vector<double> error;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const std::complex<double> miss =
            points[i].weight * points[i].response - gain * modelled[i];
        error.insert(error.end(), {miss.real(), miss.imag()});
    }
    return error;
}

}  // namespace

Identification identify_from_pair(const Series& output, const Series& input, int poles) {
    if (output.rate_hz != input.rate_hz || output.rate_hz < 80 ||
        static_cast<double>(std::min(output.values.size(), input.values.size())) <
            20 * output.rate_hz) {
        throw Error("record both pressures at one rate, 100 Hz or more, for at least 20 s");
    }
    const auto parts = measure_response(output, input);
    const std::vector<ResponsePoint>& all = parts[2];
    // The first resonance is where the output lags by a quarter turn.
    const auto lagging = std::ranges::find_if(
        all, [](const ResponsePoint& point) { return point.response.real() < 0; });
    if (all.size() < 20 || lagging == all.end()) {
        throw Error(
            "too little excitation, or no resonance in it; close the drain and drive it from 1 to "
            "at least 15 Hz");
    }
    const OutputError error = [&](const ModeModel& model, TestPart part) {
        return response_error(parts.at(static_cast<std::size_t>(part)), model);
    };
    const ModeFit fit = fit_modes(error, {{{lagging->frequency_hz, 0.25}}}, poles);
    double power = 0;
    for (const ResponsePoint& point : parts[1]) {
        power += std::norm(point.weight * point.response);
    }
    Identification found{.modes = fit.model.modes,
                         .fit_percent = 100 * (1 - fit.validation_error / std::sqrt(power))};
    if (all.back().frequency_hz < 12) {
        found.warnings.push_back(
            fmt::format("the test reaches only {:.1f} Hz; above that the profile is extrapolated",
                        all.back().frequency_hz));
    }
    judge(found);
    return found;
}

}  // namespace monro::dsp
