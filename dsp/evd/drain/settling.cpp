#include "dsp/evd/drain/settling.h"

#include <algorithm>
#include <array>

namespace monro::dsp {
namespace {

constexpr double kPointSeconds = 5;
// The turn of the stopcock is known no better than this.
constexpr double kTurnSeconds = 3;
constexpr double kShortestSettlingSeconds = 180;
// After this long, whatever the pressure does is the patient's own doing.
constexpr double kLongestSettlingSeconds = 1800;
// A settled reading lies within the first of the best estimate, and the second of its interval.
// A long closing that still hides a climb can hide only a very slow one, and may reach the third.
constexpr double kSettledMmhg = 1.5;
constexpr double kSettledIntervalMmhg = 2.5;
constexpr double kLongSettledIntervalMmhg = 6;
constexpr double kLongClosingSeconds = 900;
// An interval that reaches further above the reading has no useful upper end.
constexpr double kWidestIntervalMmhg = 20;
// In a shorter closing, one slow wave can pass for the end of the climb.
constexpr double kShortestLevellingSeconds = 120;
// An end that stays this far above the reading is a new rise, a strain or a wave's crest.
constexpr double kLateRiseMmhg = 4;
constexpr int kLateRisePoints = 4;
// No patient follows a curve more closely.
constexpr double kCurveErrorMmhg = 0.5;
// Slow waves are the noise of the fit: about this large until the data say otherwise, and alike
// for about this long.
constexpr double kSlowWaveMmhg = 1;
constexpr double kSlowWaveSeconds = 20;

struct ClimbPoint {
    double time_s;
    double mmhg;
};

struct ClimbFit {
    double level;
    double squares;
    /// The variance of `level`, for a variance of 1 in each point.
    double leverage;
};

/// Fits level - size * e / (1 + bend * e), where e = exp(-t / tau). A `bend` of 0 is a fixed
/// compliance; Marmarou's, which falls as pressure rises, gives the S-shaped curves.
ClimbFit fit_climb(std::span<const ClimbPoint> points, std::span<const double> decays,
                   double bend) {
    double sum_x = 0;
    double sum_y = 0;
    double sum_xx = 0;
    double sum_xy = 0;
    double sum_yy = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const double x = decays[i] / (1 + bend * decays[i]);
        const double y = points[i].mmhg;
        sum_x += x;
        sum_y += y;
        sum_xx += x * x;
        sum_xy += x * y;
        sum_yy += y * y;
    }
    const auto count = static_cast<double>(points.size());
    const double mean_x = sum_x / count;
    const double spread = std::max(sum_xx - sum_x * mean_x, 1e-12);
    const double slope = (sum_xy - sum_y * mean_x) / spread;
    return {sum_y / count - slope * mean_x, sum_yy - sum_y * sum_y / count - slope * slope * spread,
            1 / count + mean_x * mean_x / spread};
}

/// The interval holds every level that some curve reaches within two standard errors of the best.
void find_heading(std::span<const ClimbPoint> points, ClampReading& reading) {
    std::vector<ClimbFit> fits;
    std::vector<double> decays(points.size());
    for (int step = 0; step < 20; ++step) {
        const double tau_s = 20 * std::pow(1.25, step);
        std::ranges::transform(points, decays.begin(), [&](const ClimbPoint& point) {
            return std::exp(-point.time_s / tau_s);
        });
        for (const double bend : {0.0, 0.5, 1.5, 4.0}) {
            fits.push_back(fit_climb(points, decays, bend));
        }
    }
    const ClimbFit best = std::ranges::min(fits, {}, &ClimbFit::squares);
    constexpr double prior_points = 12;
    const double variance = (best.squares + prior_points * kSlowWaveMmhg * kSlowWaveMmhg) /
                            (static_cast<double>(points.size()) - 3 + prior_points) *
                            kSlowWaveSeconds / kPointSeconds;
    reading.heading = reading.low = reading.high = best.level;
    for (const ClimbFit& fit : fits) {
        if (const double room = 4 * variance - (fit.squares - best.squares); room >= 0) {
            const double reach = std::sqrt(room * fit.leverage);
            reading.low = std::min(reading.low, fit.level - reach);
            reading.high = std::max(reading.high, fit.level + reach);
        }
    }
}

/// The lowest of the last points before `end_s`; NaN if one is missing.
double least_at_end(const LevelHistory& levels, double end_s) {
    double least = std::numeric_limits<double>::infinity();
    for (int back = 0; back < kLateRisePoints && !std::isnan(least); ++back) {
        const double to_s = end_s - back * kPointSeconds;
        least = std::min(levels.mean(to_s - kPointSeconds, to_s), least);
    }
    return least;
}

}  // namespace

ClampReading read_clamp(const LevelHistory& levels, double start_s, double end_s) {
    const double length_s = end_s - start_s;
    const double last_s = end_s - std::min(kTurnSeconds, length_s / 4);
    const double span_s = std::min(std::clamp(length_s / 4, 10.0, kReadingSeconds), length_s / 2);
    const double icp = levels.mean(last_s - span_s, last_s);
    if (std::isnan(icp)) {
        return {start_s, end_s, Reading::withheld(Cause::NoCleanIcp)};
    }
    if (least_at_end(levels, last_s) > icp + kLateRiseMmhg) {
        const double last = levels.mean(last_s - kLateRisePoints * kPointSeconds, last_s);
        return {start_s, end_s, Reading::of(last, Cause::Settling)};
    }
    if (length_s > kLongestSettlingSeconds) {
        return {start_s, end_s, {icp}};
    }
    std::vector<ClimbPoint> points;
    for (int i = 1; start_s + (i + 1) * kPointSeconds <= last_s; ++i) {
        const double from_s = start_s + i * kPointSeconds;
        if (const double mmhg = levels.mean(from_s, from_s + kPointSeconds); !std::isnan(mmhg)) {
            points.push_back({(i + 0.5) * kPointSeconds, mmhg});
        }
    }
    ClampReading reading{start_s, end_s, Reading::of(icp, Cause::Settling)};
    if (points.size() < 3) {
        return reading;
    }
    find_heading(points, reading);
    const double reach =
        std::max(kSettledIntervalMmhg,
                 kLongSettledIntervalMmhg * std::min(1.0, length_s / kLongClosingSeconds));
    if (length_s >= kShortestSettlingSeconds && std::abs(reading.heading - icp) <= kSettledMmhg &&
        std::max(reading.high - icp, icp - reading.low) <= reach) {
        reading.icp = {icp};
    }
    // Closing a drain does not lower the pressure, which a few seconds of data cannot know.
    const double least = std::ranges::min(points, {}, &ClimbPoint::mmhg).mmhg - kSlowWaveMmhg;
    // A climb may also stop where it is, whatever the curves say.
    reading.low = std::min(std::max(reading.low, least), icp) - kCurveErrorMmhg;
    reading.heading = std::max(reading.heading, reading.low);
    reading.high = std::max({reading.high, reading.heading, icp}) + kCurveErrorMmhg;
    if (length_s < kShortestLevellingSeconds || reading.high > icp + kWidestIntervalMmhg) {
        reading.heading = reading.high = kNoValue;
    }
    return reading;
}

}  // namespace monro::dsp
