#include "dsp/evd/drain/chamber_watch.h"

#include <algorithm>

namespace monro::dsp {
namespace {

constexpr double kPinnedSeconds = 60;
// A drop comes from far above within the first, and has then stayed for the second.
constexpr double kDropSeconds = 25;
constexpr double kDroppedSeconds = 20;
// No turn of the stopcock is looked for further back.
constexpr int kLongestTurnSeconds = 300;

/// The lowest and highest of the last `count` means; NaN if one is missing.
std::pair<double, double> range_of_means(const LevelHistory& levels, double now_s, int count,
                                         double span_s) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    for (int back = 0; back < count; ++back) {
        const double mean = levels.mean(now_s - (back + 1) * span_s, now_s - back * span_s);
        if (std::isnan(mean)) {
            return {kNoValue, kNoValue};
        }
        low = std::min(low, mean);
        high = std::max(high, mean);
    }
    return {low, high};
}

std::optional<double> when_it_rose_above(const LevelHistory& levels, double now_s, double mmhg) {
    for (int back = 0; back < kLongestTurnSeconds; ++back) {
        if (levels.mean(now_s - back - 4, now_s - back) <= mmhg) {
            return now_s - back - 2;
        }
    }
    return std::nullopt;
}

/// Back from `rest_s` through the fall's tail, and then for as long as the pressure was falling,
/// but not past `since_s` into an earlier closing.
double when_it_began_to_fall(const LevelHistory& levels, double since_s, double rest_s,
                             double rest_mmhg) {
    const double longest_s = std::min<double>(kLongestTurnSeconds, rest_s - since_s);
    const auto before = [&](int back) { return levels.mean(rest_s - back - 5, rest_s - back); };
    double peak = rest_mmhg;
    for (int back = 0; back < longest_s; back += 5) {
        peak = std::fmax(peak, before(back));
    }
    const double half = (peak - rest_mmhg) / 2;
    int back = 0;
    while (back < longest_s && half > 1 &&
           (before(back) < rest_mmhg + half || before(back + 5) > before(back) + 0.1 * half)) {
        ++back;
    }
    return rest_s - back - 2;
}

bool is_drop(const LevelHistory& levels, double now_s, double chamber_mmhg) {
    const auto [low, high] = range_of_means(levels, now_s, 4, kDroppedSeconds / 4);
    const auto was_high = [&](double seconds) {
        const double to_s = now_s - kDroppedSeconds - 10;
        return levels.mean(to_s - seconds, to_s) > chamber_mmhg + ChamberWatch::kFarAboveMmhg;
    };
    return low >= chamber_mmhg - ChamberWatch::kNearMmhg &&
           high <= chamber_mmhg + ChamberWatch::kNearMmhg &&
           // A strain is shorter than the second span.
           was_high(kDropSeconds - 10) && was_high(3 * (kDropSeconds - 10));
}

}  // namespace

std::optional<double> ChamberWatch::update(const LevelHistory& levels, double now_s,
                                           double chamber_mmhg, bool numerics, bool may_drop) {
    const auto change = [&](DrainState state, std::optional<double> turned_s,
                            double rest_mmhg = kNoValue) {
        // A slow fall is noticed twice, and began before the first time.
        fell_s_ = state == DrainState::Closed ? kNoValue
                                              : std::fmin(fell_s_, turned_s.value_or(kNoValue));
        state_ = state;
        changed_s_ = now_s;
        rest_mmhg_ = rest_mmhg;
        dropped_ = dropped_ && rests();
        rose_s_ = state == DrainState::Closed ? turned_s : std::nullopt;
        return turned_s;
    };
    if (std::isnan(chamber_mmhg)) {
        return change(DrainState::Unknown, std::nullopt);
    }
    dropped_ = dropped_ && may_drop;
    if (rests()) {
        const auto [low, high] = range_of_means(levels, now_s, 3, 5);
        if (low > rest_mmhg_ + kNearMmhg) {
            return change(DrainState::Closed, when_it_rose_above(levels, now_s, rest_mmhg_ + 0.5));
        }
        // Under its chamber a drain does not drip, and reads the same open or closed.
        if (high < rest_mmhg_ - kNearMmhg || std::abs(rest_mmhg_ - chamber_mmhg) > kNearMmhg) {
            return change(DrainState::Unknown, std::nullopt);
        }
    } else if (may_drop && is_drop(levels, now_s, chamber_mmhg)) {
        dropped_ = true;
        const double rest = levels.mean(now_s - kDroppedSeconds / 2, now_s);
        const double since_s = std::max(changed_s_, now_s - kPinnedSeconds);
        return change(DrainState::Unknown,
                      when_it_began_to_fall(levels, since_s, now_s - kDroppedSeconds, rest), rest);
    }
    if (state_ == DrainState::Open) {
        return std::nullopt;
    }
    const auto [low, high] = range_of_means(levels, now_s, 6, kPinnedSeconds / 6);
    const double middle = (low + high) / 2;
    if (high - low <= (numerics ? 1 : 0.5) && std::abs(middle - chamber_mmhg) <= kNearMmhg) {
        return change(DrainState::Open,
                      when_it_began_to_fall(levels, changed_s_, now_s - kPinnedSeconds, middle),
                      levels.mean(now_s - kPinnedSeconds / 2, now_s));
    }
    if (state_ == DrainState::Unknown && low > chamber_mmhg + kFarAboveMmhg) {
        return change(DrainState::Closed,
                      when_it_rose_above(levels, now_s, chamber_mmhg + kNearMmhg));
    }
    // It has come down, and still has slow waves.
    if (state_ == DrainState::Closed && now_s - changed_s_ > 2 * kPinnedSeconds &&
        range_of_means(levels, now_s, 12, kPinnedSeconds / 6).second <= chamber_mmhg + kNearMmhg) {
        return change(
            DrainState::Unknown,
            when_it_began_to_fall(levels, changed_s_, now_s - 2 * kPinnedSeconds, middle));
    }
    return std::nullopt;
}

}  // namespace monro::dsp
