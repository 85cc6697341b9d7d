#include "dsp/beats/upstrokes.h"

#include "core/signal/statistics.h"
#include "dsp/quality/saturation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <numeric>
#include <string>

namespace monro::dsp {
namespace {

constexpr double kShortestPeriod = 0.26;
constexpr double kLongestPeriod = 2.1;
/// Just beyond 300 a minute.
constexpr double kShortestBeat = 0.195;
/// After an upstroke. An earlier wave belongs to its systole.
constexpr double kEarliestHump = 0.38;

/// Means of `stride` samples.
void average_down(std::span<const float> from, int stride, std::vector<float>& to) {
    if (stride == 1) {
        to.assign(from.begin(), from.end());
        return;
    }
    to.resize(from.size() / stride);
    sum_groups(from, stride, std::span(to));
    for (float& sum : to) {
        sum /= static_cast<float>(stride);
    }
}

/// Whether a top within `reach` of `at` passes the test. The tops lead away from `at`.
bool any_within(auto top, const auto& end, int at, int reach, const auto& passes) {
    for (; top != end && std::abs(*top - at) <= reach; ++top) {
        if (passes(*top)) {
            return true;
        }
    }
    return false;
}

}  // namespace

double slope_asymmetry(std::span<const float> samples, double rate_hz) {
    std::vector<float> coarse;
    average_down(samples, std::max(1, static_cast<int>(rate_hz / 30)), coarse);
    double signed_squares = 0;
    double squares = 0;
    for (std::size_t i = 2; i < coarse.size(); ++i) {
        const double slope = coarse[i] - coarse[i - 2];
        signed_squares += slope * std::abs(slope);
        squares += slope * slope;
    }
    return squares > 0 ? signed_squares / squares : 0;
}

UpstrokeFinder::UpstrokeFinder(double rate_hz, bool optical)
    : optical_(optical),
      stride_(std::max(1, static_cast<int>(rate_hz / 100))),
      rate_hz_(rate_hz / stride_) {}

int UpstrokeFinder::samples_in(double seconds) const {
    return std::max(1, static_cast<int>(std::lround(seconds * rate_hz_)));
}

std::vector<Upstroke> UpstrokeFinder::find(std::span<const float> samples) {
    std::vector<Upstroke> found;
    if (static_cast<double>(samples.size()) < 1.5 * rate_hz_ * stride_ || !smooth(samples)) {
        return found;
    }
    if (optical_) {
        ignore_saturated_rises();
    }
    if (estimate_period()) {
        const std::vector<int> tops = tops_of_rises();
        const std::vector<Pace> paces = paces_of(tops);
        const std::vector<int> picked = pick_upstrokes(tops, paces);
        const std::vector<Hump> humps = late_humps(picked, tops);
        std::vector<int> firsts(picked.size());
        std::ranges::transform(picked, firsts.begin(),
                               [&](int top) { return first_rise(top, tops); });
        // A pulse has its first hump in most beats, and a tremor only in some.
        const int moved = std::inner_product(picked.begin(), picked.end(), firsts.begin(), 0,
                                             std::plus(), std::not_equal_to());
        const bool humped = 3 * moved > std::ssize(picked);
        found.reserve(picked.size());
        for (std::size_t i = 0; i < picked.size(); ++i) {
            const bool quick =
                paces[std::ranges::lower_bound(tops, picked[i]) - tops.begin()] == Pace::Quick;
            found.push_back(describe(humped && !quick ? firsts[i] : picked[i]));
            found.back().quick = quick;
            found.back().doubtful = humps[i].height > 0;
            // No dicrotic wave comes this late, or starts this low.
            if (humps[i].delay_s > 0.5 && humps[i].height > 0.15F && humps[i].foot < 0.35F) {
                found.push_back(describe(humps[i].top));
            }
        }
    } else if (optical_) {
        // Beside too short a period every pulse on the rail is a jolt, and none renews the period.
        period_s_ = std::max(period_s_, 1.0);
    }
    return found;
}

/// Returns false where smoothing takes away more than it leaves: that is noise.
bool UpstrokeFinder::smooth(std::span<const float> samples) {
    average_down(samples, stride_, level_);
    const std::size_t size = level_.size();
    const int reach = samples_in(0.03);
    const int half_rise = samples_in(0.04);
    level_.insert(level_.begin(), reach, float{level_.front()});
    level_.insert(level_.end(), reach, float{level_.back()});
    const auto weight = [&](int tap) {
        return static_cast<float>(reach + 1 - std::abs(tap - reach)) /
               static_cast<float>((reach + 1) * (reach + 1));
    };
    smoothed_.resize(size);
    std::ranges::transform(std::span(level_).first(size), smoothed_.begin(),
                           [first = weight(0)](float value) { return first * value; });
    // Two taps to each pass.
    for (int tap = 1; tap < 2 * reach; tap += 2) {
        const float one = weight(tap);
        const float next = weight(tap + 1);
        const float* shifted = level_.data() + tap;
        for (std::size_t i = 0; i < size; ++i) {
            smoothed_[i] = smoothed_[i] + one * shifted[i] + next * shifted[i + 1];
        }
    }
    rise_.assign(size, 0);
    for (std::size_t i = half_rise; i + half_rise < size; ++i) {
        rise_[i] = std::max(0.0F, smoothed_[i + half_rise] - smoothed_[i - half_rise]);
    }
    float rough = 0;
    float rising = 0;
    for (std::size_t i = 0; i < size; i += 3) {
        const float removed = level_[i + reach] - smoothed_[i];
        rough += removed * removed;
        rising += rise_[i] * rise_[i];
    }
    return rough < rising;
}

void UpstrokeFinder::ignore_saturated_rises() {
    const auto level =
        std::span<const float>(level_).subspan((level_.size() - rise_.size()) / 2, rise_.size());
    const SampleExtent extent = extent_of(level);
    const auto runs = saturated_runs(level, extent.max, rate_hz_);
    const int period = samples_in(period_s_);
    if (runs.empty() || std::ssize(level) < period) {
        return;
    }
    std::vector<float> peaks;
    std::vector<float> heights;
    std::vector<double> shares_on_rail;
    for (auto rest = level; std::ssize(rest) >= period; rest = rest.subspan(period)) {
        const SampleExtent beat = extent_of(rest.first(period));
        peaks.push_back(beat.max);
        heights.push_back(beat.max - beat.min);
        shares_on_rail.push_back(
            static_cast<double>(std::ranges::count(rest.first(period), extent.max)) / period);
    }
    // The further the usual pulse stays from the rail, the sooner one that meets it must leave.
    const double headroom = (extent.max - upper_median(peaks)) / upper_median(heights);
    const double longest = std::max(0.35 - headroom / 2, 1.5 * lower_median(shares_on_rail));
    for (const std::span<const float> run : runs) {
        if (static_cast<double>(run.size()) <= longest * period) {
            continue;
        }
        auto first = rise_.begin() + (run.data() - level.data());
        const auto last = first + std::ssize(run);
        while (first != rise_.begin() && first[-1] > 0) {
            --first;
        }
        std::fill(first, last, 0.0F);
    }
}

bool UpstrokeFinder::estimate_period() {
    const int stride = samples_in(0.04);
    std::vector<float>& coarse = coarse_rise_;
    average_down(rise_, stride, coarse);
    const float mean = extent_of(coarse).sum / static_cast<float>(coarse.size());
    for (float& value : coarse) {
        // The root keeps one huge artefact from drowning the beats.
        value = std::sqrt(value * mean) - mean;
    }
    const float centre = extent_of(coarse).sum / static_cast<float>(coarse.size());
    for (float& value : coarse) {
        value -= centre;
    }
    const std::size_t count = coarse.size();
    std::vector<float> likeness(samples_in(kLongestPeriod) / stride + 2, 0);
    coarse.resize(count + likeness.size() + 4, 0);
    // Four samples to each pass over the lags, which is three times quicker than one.
    for (std::size_t i = 0; i < count; i += 4) {
        const float* x = coarse.data() + i;
        const std::array now{x[0], x[1], x[2], x[3]};
        for (std::size_t lag = 0; lag < likeness.size(); ++lag) {
            likeness[lag] +=
                now[0] * x[lag] + now[1] * x[lag + 1] + now[2] * x[lag + 2] + now[3] * x[lag + 3];
        }
    }
    const auto first = likeness.begin() + std::max(1, samples_in(kShortestPeriod) / stride);
    const float best = *std::max_element(first, likeness.end());
    for (auto lag = first; lag + 1 != likeness.end() && best > 0; ++lag) {
        if (*lag >= 0.65F * best && *lag >= lag[-1] && *lag >= lag[1]) {
            period_s_ = static_cast<double>((lag - likeness.begin()) * stride) / rate_hz_;
            period_doubtful_ = *lag < 0.95F * best;
            return true;
        }
    }
    return false;
}

std::vector<int> UpstrokeFinder::tops_of_rises() const {
    const float ripple = 0.3F * extent_of(rise_).sum / static_cast<float>(rise_.size());
    // Marking without a branch vectorises, and so does the search of a string.
    const std::span<const float> rise = rise_;
    std::string marks(rise.size(), 0);
    char* const is_top = marks.data();
    for (std::size_t i = 1; i + 1 < rise.size(); ++i) {
        const bool rose = rise[i] > std::max(ripple, rise[i - 1]);
        const bool ends = rise[i] >= rise[i + 1];
        is_top[i] = static_cast<char>(static_cast<int>(rose) & static_cast<int>(ends));
    }
    std::vector<int> tops;
    tops.reserve(rise.size() / 8);
    for (auto at = marks.find('\1'); at != std::string::npos; at = marks.find('\1', at + 1)) {
        tops.push_back(static_cast<int>(at));
    }
    return tops;
}

bool UpstrokeFinder::are_alike(int top, int other) const {
    return std::min(rise_[top], rise_[other]) > 0.7F * std::max(rise_[top], rise_[other]);
}

/// Finds the runs of like rises that are too close for the period to describe.
std::vector<UpstrokeFinder::Pace> UpstrokeFinder::paces_of(const std::vector<int>& tops) const {
    constexpr std::size_t run = 8;
    std::vector<Pace> paces(tops.size(), Pace::Usual);
    std::size_t alike = 0;
    for (std::size_t last = 1; last < tops.size(); ++last) {
        alike = are_alike(tops[last - 1], tops[last]) ? alike + 1 : 0;
        if (alike < run) {
            continue;
        }
        const double mean = static_cast<double>(tops[last] - tops[last - run]) / run;
        bool even = mean < kShortestPeriod * rate_hz_;
        for (std::size_t i = last - run; even && i < last; ++i) {
            even = std::abs(tops[i + 1] - tops[i] - mean) <= std::max(1.0, 0.15 * mean);
        }
        const Pace unrefused = even ? Pace::Quick : Pace::Usual;
        const Pace pace = mean < kShortestBeat * rate_hz_ ? Pace::TooFast : unrefused;
        for (std::size_t i = last - run; i <= last; ++i) {
            paces[i] = std::max(paces[i], pace);
        }
    }
    return paces;
}

std::vector<int> UpstrokeFinder::pick_upstrokes(const std::vector<int>& tops,
                                                const std::vector<Pace>& paces) const {
    if (is_too_fast(tops)) {
        return {};
    }
    const int close = samples_in(std::clamp(0.4 * period_s_, 0.18, 0.3));
    // A doubtful period may be that of the dicrotic wave, which comes within 0.34 s.
    const double dicrotic_s = period_doubtful_ ? 0.34 : std::min(0.34, 0.75 * period_s_);
    const int within_beat = samples_in(std::max(dicrotic_s, 0.6 * period_s_));
    // So long a period may be that of a beat and a weak early one, which comes after systole.
    const int systole = period_s_ > 1.3 ? samples_in(0.45) : within_beat;
    std::vector<int> kept;
    kept.reserve(tops.size());
    for (auto top = tops.begin(); top != tops.end(); ++top) {
        // An early beat is nearly as steep as its neighbours; a wave inside a beat is not.
        const auto outdoes = [&](int other) {
            const int apart = std::abs(other - *top);
            const float needed = apart <= close ? 1 : apart <= systole ? 1.6F : 3;
            return rise_[other] > needed * rise_[*top] ||
                   (rise_[other] == rise_[*top] && other < *top && needed == 1);
        };
        const Pace pace = paces[top - tops.begin()];
        if (pace == Pace::Quick ||
            (pace == Pace::Usual &&
             !any_within(std::reverse_iterator(top), tops.rend(), *top, within_beat, outdoes) &&
             !any_within(top + 1, tops.end(), *top, within_beat, outdoes))) {
            kept.push_back(*top);
        }
    }
    return are_lost_in_crowd(kept, tops) ? std::vector<int>()
                                         : without_extras(without_strays(kept));
}

/// The same for rises that vary, as with breathing: those that were picked are merely the tallest.
bool UpstrokeFinder::are_lost_in_crowd(const std::vector<int>& picked,
                                       const std::vector<int>& tops) const {
    return std::ssize(tops) * samples_in(0.8 * kShortestBeat) > std::ssize(rise_) &&
           median_rise(picked) < 1.5F * median_rise(tops);
}

float UpstrokeFinder::median_rise(const std::vector<int>& tops) const {
    std::vector<float> rises(tops.size());
    std::ranges::transform(tops, rises.begin(), [&](int top) { return rise_[top]; });
    return upper_median(rises);
}

/// In an even rhythm, a rise between two that are one period apart is a knock. An early beat is
/// followed by a pause, or sets a new pace.
std::vector<int> UpstrokeFinder::without_extras(std::vector<int> tops) const {
    std::vector<double> intervals;
    intervals.reserve(tops.size());
    for (std::size_t i = 1; i < tops.size(); ++i) {
        if (const int interval = tops[i] - tops[i - 1];
            std::abs(interval / (rate_hz_ * period_s_) - 1) < 0.15) {
            intervals.push_back(interval);
        }
    }
    const double period = upper_median(intervals);
    const auto misfit = [&](int from, int to) { return std::abs((to - from) / period - 1); };
    // Fibrillation is seldom this even by chance.
    double even = 0;
    for (const double interval : intervals) {
        even += std::abs(interval / period - 1) < 0.06 ? interval : 0;
    }
    while (tops.size() > 3 && even > 0.6 * (tops.back() - tops.front())) {
        auto extra = tops.begin() + 1;
        for (auto top = extra; top + 1 != tops.end(); ++top) {
            extra = misfit(top[-1], top[1]) < misfit(extra[-1], extra[1]) ? top : extra;
        }
        if (misfit(extra[-1], extra[1]) > 0.2) {
            break;
        }
        tops.erase(extra);
    }
    return tops;
}

/// Like rises that all follow each other faster than any pulse. Some of them would be picked, and
/// give a likely rate that is wrong.
bool UpstrokeFinder::is_too_fast(const std::vector<int>& tops) const {
    std::size_t crowded = 0;
    for (std::size_t i = 1; i < tops.size(); ++i) {
        crowded +=
            tops[i] - tops[i - 1] < samples_in(kShortestBeat) && are_alike(tops[i - 1], tops[i])
                ? 1
                : 0;
    }
    return crowded > 8 && 10 * crowded > 8 * tops.size();
}

/// A faint upstroke counts only in step with another like it, as after a sudden loss of amplitude.
std::vector<int> UpstrokeFinder::without_strays(const std::vector<int>& tops) const {
    const float faint = 0.2F * median_rise(tops);
    const auto paired = [&](int first, int second) {
        return std::abs((second - first) / (rate_hz_ * period_s_) - 1) < 0.15 &&
               std::max(rise_[first], rise_[second]) < 1.4F * std::min(rise_[first], rise_[second]);
    };
    std::vector<int> kept;
    kept.reserve(tops.size());
    for (std::size_t i = 0; i < tops.size(); ++i) {
        if (rise_[tops[i]] >= faint || (i > 0 && paired(tops[i - 1], tops[i])) ||
            (i + 1 < tops.size() && paired(tops[i], tops[i + 1]))) {
            kept.push_back(tops[i]);
        }
    }
    return kept;
}

SampleExtent UpstrokeFinder::extent_near(int at, double from_s, double to_s) const {
    const auto place = [&](double seconds) {
        return smoothed_.begin() + std::clamp<std::ptrdiff_t>(at + std::lround(seconds * rate_hz_),
                                                              0, std::ssize(smoothed_) - 1);
    };
    return extent_of({place(from_s), place(to_s) + 1});
}

/// A beat whose second hump is the steeper begins with its first, from which it has not fallen
/// back.
int UpstrokeFinder::first_rise(int steepest, const std::vector<int>& tops) const {
    const int reach = samples_in(std::min(0.3, 0.4 * period_s_));
    for (auto top = std::ranges::lower_bound(tops, steepest - reach); *top < steepest; ++top) {
        if (rise_[*top] < 0.4F * rise_[steepest]) {
            continue;
        }
        const auto pause = std::min_element(rise_.begin() + *top, rise_.begin() + steepest);
        const float trough = *std::min_element(smoothed_.begin() + (pause - rise_.begin()),
                                               smoothed_.begin() + steepest);
        if (*pause < 0.5F * rise_[*top] &&
            trough - extent_near(*top, -0.1, 0).min > 0.2F * rise_[*top]) {
            return *top;
        }
    }
    return steepest;
}

UpstrokeFinder::Hump UpstrokeFinder::tallest_hump(int from, int to,
                                                  const std::vector<int>& tops) const {
    const auto foot = [&](int top) { return extent_near(top, -0.2, 0).min; };
    const auto crest = [&](int top) { return extent_near(top, 0, 0.25).max; };
    // An early beat is followed by a pause.
    const int last = from + 11 * (to - from) / 20;
    auto top = std::ranges::upper_bound(tops, from + samples_in(0.25));
    const auto end = std::find_if(top, tops.end(), [&](int other) { return other >= last; });
    if (top == end || (end[-1] - from) / rate_hz_ <= kEarliestHump) {
        return {};
    }
    const float first_foot = foot(from);
    const float height = std::min(crest(from) - first_foot, crest(to) - foot(to));
    Hump tallest;
    for (; top != end; ++top) {
        const float before = foot(*top);
        const float peak = extent_near(*top, 0, 0.2).max;
        const float after = extent_near(*top, 0.1, 0.45).min;
        const float own = (peak - std::max(before, after)) / height;
        if (own > tallest.height) {
            tallest = {*top, (*top - from) / rate_hz_, own, (before - first_foot) / height};
        }
    }
    return tallest;
}

/// For each upstroke, the wave after its systole; none unless such waves keep coming. In bigeminy
/// the period is that of two beats, and the weak one is too gentle to be picked.
std::vector<UpstrokeFinder::Hump> UpstrokeFinder::late_humps(const std::vector<int>& picked,
                                                             const std::vector<int>& tops) const {
    std::vector<Hump> humps(picked.size());
    std::vector<double> delays_s;
    for (std::size_t i = 0; i + 1 < picked.size(); ++i) {
        if (picked[i + 1] - picked[i] < samples_in(2.4 * kEarliestHump)) {
            continue;
        }
        if (const Hump hump = tallest_hump(picked[i], picked[i + 1], tops);
            hump.delay_s > kEarliestHump && hump.height > 0.07F && hump.foot < 0.6F) {
            humps[i] = hump;
            delays_s.push_back(hump.delay_s);
        }
    }
    // An early beat keeps its distance from the one before, which noise does not.
    const double usual_s = upper_median(delays_s);
    int covered = 0;
    for (std::size_t i = 0; i + 1 < picked.size(); ++i) {
        if (std::abs(humps[i].delay_s - usual_s) < 0.07) {
            covered += picked[i + 1] - picked[i];
        }
    }
    const bool lasting = delays_s.size() > 1 && 2 * covered > picked.back() - picked.front();
    return lasting ? humps : std::vector<Hump>(picked.size());
}

Upstroke UpstrokeFinder::describe(int steepest) const {
    const double before = rise_[steepest - 1];
    const double after = rise_[steepest + 1];
    const double refined =
        steepest + 0.5 * (before - after) / (before - 2.0 * rise_[steepest] + after);
    const int earliest = std::max(0, steepest - samples_in(std::min(0.25, 0.4 * period_s_)));
    const float least_fall = 0.02F * rise_[steepest] / static_cast<float>(2 * samples_in(0.04));
    int foot = std::max(0, steepest - samples_in(0.02));
    while (foot > earliest && smoothed_[foot] - smoothed_[foot - 1] > least_fall) {
        --foot;
    }
    const double centre = (stride_ - 1) / 2.0;
    return {foot * stride_ + centre, refined * stride_ + centre};
}

}  // namespace monro::dsp
