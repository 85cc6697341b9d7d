#include "dsp/evd/identify/hum.h"

#include "core/signal/statistics.h"
#include "dsp/spectrum/hann.h"

#include <algorithm>
#include <array>
#include <complex>
#include <numbers>

namespace monro::dsp {
namespace {

constexpr double kHumHopSeconds = 0.25;
constexpr double kLeastHumMmhg = 0.01;
// Folded to below this by slow sampling, hum cannot be told from the drain.
constexpr double kLowestHumHz = 15;
constexpr std::array<double, 6> kSoughtHumHz{50, 60, 100, 120, 150, 180};

using Phasors = std::vector<std::complex<double>>;

std::size_t hum_hop(const Series& series) {
    return static_cast<std::size_t>(std::lround(kHumHopSeconds * series.rate_hz));
}

/// The size and phase of a sine in half-overlapping pieces; NaN where a sample is missing.
Phasors phasors_at(const Series& series, double hz) {
    const std::size_t hop = hum_hop(series);
    const double turn = -2 * std::numbers::pi * hz / series.rate_hz;
    Phasors taps;
    for (const double weight : hann_window(2 * hop)) {
        taps.push_back(std::polar(2 * weight / static_cast<double>(hop),
                                  turn * static_cast<double>(taps.size())));
    }
    Phasors phasors;
    for (std::size_t first = 0; first + 2 * hop <= series.values.size(); first += hop) {
        std::complex<double> sum = 0;
        for (std::size_t i = 0; i < taps.size(); ++i) {
            sum += taps[i] * static_cast<double>(series.values[first + i] - series.values[first]);
        }
        phasors.push_back(sum * std::polar(1.0, turn * static_cast<double>(first)));
    }
    return phasors;
}

/// Medians pass over the few pieces that a step or a sweep disturbs.
double median_part(std::span<const std::complex<double>> phasors, auto part) {
    std::vector<double> parts;
    std::ranges::transform(phasors, std::back_inserter(parts), part);
    return parts.empty() ? 0 : (upper_median(parts) + lower_median(parts)) / 2;
}

double typical_size(const Phasors& phasors) {
    return median_part(phasors, [](std::complex<double> z) { return std::abs(z); });
}

/// How far the sine lies above the frequency at which its phasors were taken.
double drift_hz(const Series& series, Phasors phasors) {
    for (std::size_t i = 0; i + 1 < phasors.size(); ++i) {
        phasors[i] = phasors[i + 1] * std::conj(phasors[i]);
    }
    phasors.pop_back();
    return median_part(phasors, [](std::complex<double> z) { return std::arg(z); }) *
           series.rate_hz / (2 * std::numbers::pi * static_cast<double>(hum_hop(series)));
}

void subtract_sine(Series& series, double hz, double share) {
    const Phasors rough = phasors_at(series, hz);
    Phasors smooth;
    for (std::size_t i = 0; i < rough.size(); ++i) {
        const std::size_t first = i - std::min<std::size_t>(i, 4);
        const auto near = std::span(rough).subspan(first, std::min(rough.size(), i + 5) - first);
        smooth.emplace_back(median_part(near, [](std::complex<double> z) { return z.real(); }),
                            median_part(near, [](std::complex<double> z) { return z.imag(); }));
    }
    float least = std::numeric_limits<float>::infinity();
    float most = -least;
    for (const float value : series.values) {
        least = std::min(least, value);
        most = std::max(most, value);
    }
    const auto hop = static_cast<double>(hum_hop(series));
    const auto last = static_cast<double>(smooth.size() - 1);
    for (std::size_t i = 0; i < series.values.size(); ++i) {
        const auto index = static_cast<double>(i);
        const double place = std::clamp(index / hop - 1, 0.0, last);
        const std::complex<double> before = smooth[static_cast<std::size_t>(place)];
        const std::complex<double> after = smooth[static_cast<std::size_t>(std::ceil(place))];
        const double hum = ((before + (after - before) * (place - std::floor(place))) *
                            std::polar(share, 2 * std::numbers::pi * hz * index / series.rate_hz))
                               .real();
        // Samples at the ends of the input range hold no hum, and must stay flat to be recognised.
        const float value = series.values[i];
        if (std::isfinite(hum) && value != least && value != most) {
            series.values[i] = static_cast<float>(value - hum);
        }
    }
}

double folded(double hz, const Series& series) {
    return std::abs(std::remainder(hz, series.rate_hz));
}

/// At half the rate a sine and its mirror image are one line, of slowly changing size.
bool is_mirrored(double hz, const Series& series) {
    return series.rate_hz / 2 - folded(hz, series) < 1;
}

/// Absent unless it stands out from what lies beside it.
std::optional<MainsHum> hum_line(const Series& series, double mains_hz) {
    const double folded_hz = folded(mains_hz, series);
    if (folded_hz < kLowestHumHz) {
        return std::nullopt;
    }
    const bool mirrored = is_mirrored(mains_hz, series);
    const double hz = mirrored ? series.rate_hz / 2 : mains_hz;
    const Phasors phasors = phasors_at(series, hz);
    const double size = (mirrored ? 0.5 : 1) * typical_size(phasors);
    const double chance = 2.5 + 20 / static_cast<double>(phasors.size());
    if (!(size > kLeastHumMmhg &&
          size > chance * typical_size(phasors_at(series, folded_hz - 6)))) {
        return std::nullopt;
    }
    const double drift = mirrored ? 0 : drift_hz(series, phasors);
    return MainsHum{mains_hz + drift, folded(hz + drift, series), size, mirrored,
                    mains_hz <= 60 && std::min(folded(2 * mains_hz, series),
                                               folded(3 * mains_hz, series)) < kLowestHumHz};
}

}  // namespace

std::vector<MainsHum> remove_hum(Series& series) {
    std::vector<MainsHum> lines;
    if (hum_hop(series) == 0 || series.values.size() < 5 * hum_hop(series)) {
        return lines;
    }
    // Slow sampling folds lines side by side, where one hides another until it is gone.
    std::vector<double> sought_hz(kSoughtHumHz.begin(), kSoughtHumHz.end());
    for (std::size_t next = 0; next < sought_hz.size();) {
        const std::optional<MainsHum> line = hum_line(series, sought_hz[next]);
        if (!line) {
            ++next;
            continue;
        }
        subtract_sine(series, line->at_least ? line->seen_hz : line->frequency_hz,
                      line->at_least ? 0.5 : 1);
        lines.push_back(*line);
        sought_hz.erase(sought_hz.begin() + static_cast<std::ptrdiff_t>(next));
        next = 0;
    }
    std::ranges::sort(lines, std::greater(), &MainsHum::size_mmhg);
    return lines;
}

bool may_hide_hum(const Series& series) {
    return !series.values.empty() && std::ranges::any_of(kSoughtHumHz, [&](double hz) {
        return folded(hz, series) < kLowestHumHz || is_mirrored(hz, series);
    });
}

}  // namespace monro::dsp
