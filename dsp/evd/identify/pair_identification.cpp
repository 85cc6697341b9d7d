#include "dsp/evd/identify/identification.h"
#include "dsp/evd/identify/mode_fit.h"
#include "dsp/evd/identify/test_signals.h"
#include "dsp/spectrum/fft.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <utility>

namespace monro::dsp {
namespace {

constexpr double kLowestHz = 0.5;
constexpr double kHighestHz = 50;
constexpr double kLeastCoherence = 0.7;
constexpr double kLeastBinsPerBand = 8;

/// The measured response in one narrow band, weighted by how strongly the input drove it.
struct ResponsePoint {
    double frequency_hz;
    std::complex<double> response;
    double weight;
    /// The standard deviation of the input's power within the band.
    double spread_hz;
};

/// Seconds from the start of both series.
struct Stretch {
    double from_s;
    double to_s;
};

/// Where neither pressure misses a sample, to a tenth of a second.
std::vector<Stretch> whole_stretches(const Series& output, const Series& input, double length_s) {
    constexpr double piece_s = 0.1;
    std::vector<Stretch> stretches{{0, 0}};
    for (int piece = 1; piece * piece_s <= length_s + 1e-9; ++piece) {
        const double end_s = piece * piece_s;
        if (std::ranges::any_of(samples_between(output, end_s - piece_s, end_s), is_missing) ||
            std::ranges::any_of(samples_between(input, end_s - piece_s, end_s), is_missing)) {
            stretches.push_back({end_s, end_s});
        }
        stretches.back().to_s = end_s;
    }
    std::erase_if(stretches, [](const Stretch& part) { return part.to_s - part.from_s < 5; });
    return stretches;
}

/// Its bins lie 1 / `length_s` apart and have one scale, whatever the series' rate.
std::vector<std::complex<double>> tapered_spectrum(const Series& series, double length_s,
                                                   const std::vector<Stretch>& stretches) {
    RealFft fft(samples_between(series, 0, length_s).size());
    for (const auto& [from_s, to_s] : stretches) {
        const double mean = level_between(series, from_s, to_s);
        const double taper_s = std::max(1.0, 0.03 * (to_s - from_s));
        for (const float& value : samples_between(series, from_s, to_s)) {
            const auto index = static_cast<std::size_t>(&value - series.values.data());
            const double time_s = static_cast<double>(index) / series.rate_hz;
            const double from_end = std::min(time_s - from_s, to_s - time_s) / taper_s;
            fft.samples()[index] =
                (value - mean) / series.rate_hz *
                (0.5 - 0.5 * std::cos(std::numbers::pi * std::min(1.0, from_end)));
        }
    }
    fft.forward();
    std::vector<std::complex<double>> bins(fft.bins().begin(), fft.bins().end());
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
        const double turns = static_cast<double>(bin) / length_s * series.start_s;
        bins[bin] *= std::polar(1.0, -2 * std::numbers::pi * turns);
    }
    return bins;
}

/// By TestPart: the halves are alternate bands. Bands where the two do not cohere are left out.
std::array<std::vector<ResponsePoint>, 3> measure_response(const Series& output,
                                                           const Series& input) {
    const double length_s = std::floor(std::min(length_of(output), length_of(input)) + 1e-9);
    const std::vector<Stretch> stretches = whole_stretches(output, input, length_s);
    double whole_s = 0;
    for (const Stretch& stretch : stretches) {
        whole_s += stretch.to_s - stretch.from_s;
    }
    if (whole_s < 19) {
        throw Error("the test is too short; record both pressures for at least 20 s without gaps");
    }
    const auto out = tapered_spectrum(output, length_s, stretches);
    const auto in = tapered_spectrum(input, length_s, stretches);
    const double bin_hz = 1 / length_s;
    const std::size_t width = static_cast<std::size_t>(
        std::lround(length_s * std::max(kLeastBinsPerBand / whole_s, 0.05)));
    const std::size_t end =
        std::min({in.size(), out.size(), static_cast<std::size_t>(kHighestHz / bin_hz)});
    std::array<std::vector<ResponsePoint>, 3> parts;
    for (auto first = static_cast<std::size_t>(kLowestHz / bin_hz); first + width <= end;
         first += width) {
        std::complex<double> cross = 0;
        double in_power = 0;
        double out_power = 0;
        double moment = 0;
        double second_moment = 0;
        for (std::size_t bin = first; bin < first + width; ++bin) {
            cross += out[bin] * std::conj(in[bin]);
            in_power += std::norm(in[bin]);
            out_power += std::norm(out[bin]);
            const double hz = static_cast<double>(bin) * bin_hz;
            moment += std::norm(in[bin]) * hz;
            second_moment += std::norm(in[bin]) * hz * hz;
        }
        if (const double coherence = std::norm(cross) / (in_power * out_power);
            coherence >= kLeastCoherence) {
            const double centre_hz = moment / in_power;
            const ResponsePoint point{
                centre_hz, cross / in_power, coherence * std::sqrt(in_power),
                std::sqrt(std::max(0.0, second_moment / in_power - centre_hz * centre_hz))};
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
        // The band's mean, which near a resonance differs from the value at its centre.
        modelled.push_back(point.weight / 2 *
                           (frequency_response(model.modes, point.frequency_hz - point.spread_hz) +
                            frequency_response(model.modes, point.frequency_hz + point.spread_hz)));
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
    if (std::min(output.rate_hz, input.rate_hz) < 80) {
        throw Error(fmt::format(
            "{:g} Hz is too slow to show the resonances; record both pressures at 100 Hz or more",
            std::min(output.rate_hz, input.rate_hz)));
    }
    Series thinned_output = thin_for_fitting(output);
    Series thinned_input = thin_for_fitting(input);
    thinned_output.start_s -= std::exchange(thinned_input.start_s, 0);
    const auto parts = measure_response(thinned_output, thinned_input);
    const std::vector<ResponsePoint>& all = parts[2];
    // The first resonance is where the output lags by a quarter turn.
    const auto lagging = std::ranges::find_if(
        all, [](const ResponsePoint& point) { return point.response.real() < 0; });
    if (all.size() < 12 || lagging == all.end()) {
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
    Identification found;
    take_fit(found, fit, std::sqrt(power), all.back().frequency_hz);
    for (const ResponsePoint& point : all) {
        found.measured.push_back({point.frequency_hz, point.response});
    }
    judge(found);
    return found;
}

}  // namespace monro::dsp
