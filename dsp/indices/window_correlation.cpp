#include "dsp/indices/window_correlation.h"

#include "core/signal/statistics.h"

#include <algorithm>

namespace monro::dsp {
namespace {

/// Takes each level's means from its pairs. The means returned are those that they had.
PairMoments centre_levels(std::span<CorrelatedPair> pairs) {
    PairMoments pooled;
    for (auto first = pairs.begin(); first != pairs.end();) {
        const std::span level(
            first, std::ranges::find(first + 1, pairs.end(), true, &CorrelatedPair::new_level));
        const PairMoments own = moments_of(level, &CorrelatedPair::x, &CorrelatedPair::y);
        for (CorrelatedPair& pair : level) {
            pair.x -= own.mean_x;
            pair.y -= own.mean_y;
        }
        pooled = {pooled.count + own.count, own.mean_x,         own.mean_y,
                  pooled.xx + own.xx,       pooled.yy + own.yy, pooled.xy + own.xy};
        first = level.end();
    }
    return pooled;
}

/// The mean size of some changes, without the few that are far larger than the rest.
double usual_size(std::span<const double> changes) {
    double total = 0;
    for (const double change : changes) {
        total += std::abs(change);
    }
    const double limit = 3 * total / static_cast<double>(changes.size());
    double sum = 0;
    double count = 0;
    for (const double change : changes) {
        sum += std::abs(change) <= limit ? std::abs(change) : 0;
        count += std::abs(change) <= limit ? 1 : 0;
    }
    return sum / count;
}

/// A step falls within one block, and so within two changes. A rise that goes on is none.
bool is_abrupt(std::span<const double> changes, std::ptrdiff_t at) {
    const auto change = [&](std::ptrdiff_t i) {
        return i >= 0 && i < std::ssize(changes) ? changes[i] : 0;
    };
    const std::ptrdiff_t first = (change(at - 1) - change(at + 1)) * change(at) > 0 ? at - 1 : at;
    const double step = change(first) + change(first + 1);
    // One that comes straight back is a step too.
    const auto stops = [&](std::ptrdiff_t next, std::ptrdiff_t further) {
        return change(next) / step < 0.3 && (change(next) + change(further)) / step < 0.5;
    };
    return stops(first - 1, first - 2) && stops(first + 2, first + 3);
}

}  // namespace

Correlation Correlator::correlate(std::span<const CorrelatedPair> pairs) {
    centred_.assign(pairs.begin(), pairs.end());
    const PairMoments moments = centre_levels(centred_);
    std::size_t x_changes = 0;
    std::size_t y_changes = 0;
    for (std::size_t i = 1; i < pairs.size(); ++i) {
        x_changes += pairs[i].x != pairs[i - 1].x ? 1U : 0U;
        y_changes += pairs[i].y != pairs[i - 1].y ? 1U : 0U;
    }
    Correlation found{.r = moments.pearson(),
                      .r_between_steps = moments.pearson(),
                      .spread_x = std::sqrt(moments.xx / moments.count),
                      .spread_y = std::sqrt(moments.yy / moments.count),
                      .changes = std::min(x_changes, y_changes)};
    if (std::isnan(found.r) || !find_steps()) {
        return found;
    }
    // The pairs on either side of a step may hold a part of it.
    between_steps_.clear();
    bool cut = false;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
        if ((i > 0 && steps_[i - 1] != 0) || (i < steps_.size() && steps_[i] != 0)) {
            cut = true;
        } else {
            between_steps_.push_back({pairs[i].x, pairs[i].y, cut || pairs[i].new_level});
            cut = false;
        }
    }
    found.r_between_steps = centre_levels(between_steps_).pearson();
    return found;
}

/// A step may stand out on one side, or only in how the two move together: pressures that have
/// been going opposite ways and suddenly rise as one. Each change is judged where it stands out
/// most.
bool Correlator::find_steps() {
    // Four standard deviations, were the changes normal.
    constexpr double least_step = 5;
    changes_.resize(centred_.size() - 1);
    steps_.assign(changes_.size(), 0);
    prominences_.assign(changes_.size(), least_step);
    // Across missing pairs a trend wanders further.
    wanders_.resize(changes_.size());
    for (std::size_t i = 0; i < wanders_.size(); ++i) {
        wanders_[i] = std::sqrt(centred_[i + 1].apart);
    }
    const auto search = [&](double of_x, double of_y) {
        for (std::size_t i = 0; i < changes_.size(); ++i) {
            const CorrelatedPair& next = centred_[i + 1];
            const double change = of_x * (next.x - centred_[i].x) + of_y * (next.y - centred_[i].y);
            changes_[i] = next.new_level ? 0 : change / wanders_[i];
        }
        const double usual = usual_size(changes_);
        for (std::ptrdiff_t i = 0; i < std::ssize(changes_); ++i) {
            if (std::abs(changes_[i]) > prominences_[i] * usual) {
                prominences_[i] = std::abs(changes_[i]) / usual;
                steps_[i] = is_abrupt(changes_, i) ? 1 : 0;
            }
        }
        return usual;
    };
    const double usual_x = search(1, 0);
    const double usual_y = search(0, 1);
    search(usual_y, usual_x);
    search(usual_y, -usual_x);
    find_step_between_levels();
    for (auto first = std::ranges::find(steps_, 1); first != steps_.end();) {
        const auto last = std::find(first, steps_.end(), 0);
        if (is_patients(first - steps_.begin(), last - steps_.begin())) {
            std::fill(first, last, 0);
        }
        first = std::find(last, steps_.end(), 1);
    }
    return std::ranges::count(steps_, 1) > 0;
}

/// Whether the step between these pairs is one of ABP, which ICP and the size of its pulse follow.
/// A move of the bed may change the pulse too, but moves both pressures alike.
bool Correlator::is_patients(std::size_t from, std::size_t to) const {
    constexpr std::size_t side = 3;
    if (from < side || to + side >= centred_.size()) {
        return false;
    }
    CorrelatedPair change{.pulse = 0};
    for (std::size_t i = 1; i <= side; ++i) {
        const CorrelatedPair& before = centred_[from - i];
        const CorrelatedPair& after = centred_[to + i];
        change.x += (after.x - before.x) / side;
        change.y += (after.y - before.y) / side;
        change.pulse += std::log(after.pulse / before.pulse) / side;
    }
    const double sign = std::copysign(1.0, change.y);
    return sign * change.x > std::max(3.0, 1.5 * sign * change.y) && sign * change.y > 1 &&
           sign * change.pulse > 0.1;
}

/// Among quick waves a step is no unusual change, but it parts the pairs into two clouds. Their
/// distance is Mahalanobis's, so a move of one side alone stands out where the two go together.
void Correlator::find_step_between_levels() {
    constexpr double least_distance = 5;
    const PairMoments all = moments_of(centred_, &CorrelatedPair::x, &CorrelatedPair::y);
    double widest = least_distance * least_distance;
    std::size_t step = 0;
    double sum_x = 0;
    double sum_y = 0;
    // The pair between the clouds belongs to neither. All pairs add up to 0.
    for (std::size_t at = 1; at + 1 < centred_.size(); ++at) {
        const CorrelatedPair& last = centred_[at - 1];
        const CorrelatedPair& own = centred_[at];
        const CorrelatedPair& next = centred_[at + 1];
        sum_x += last.x;
        sum_y += last.y;
        const auto before = static_cast<double>(at);
        const double after = all.count - before - 1;
        const double x1 = sum_x / before;
        const double y1 = sum_y / before;
        const double x2 = -(sum_x + own.x) / after;
        const double y2 = -(sum_y + own.y) / after;
        const double xx = all.xx - own.x * own.x - before * x1 * x1 - after * x2 * x2;
        const double yy = all.yy - own.y * own.y - before * y1 * y1 - after * y2 * y2;
        const double xy = all.xy - own.x * own.y - before * x1 * y1 - after * x2 * y2;
        const double scale = (all.count - 3) / (xx * yy - xy * xy);
        // How far a change goes from one cloud to the other, times their distance.
        const auto along = [&](double x, double y) {
            return scale *
                   (x * (yy * (x2 - x1) - xy * (y2 - y1)) + y * (xx * (y2 - y1) - xy * (x2 - x1)));
        };
        if (const double squared = along(x2 - x1, y2 - y1); squared > widest) {
            widest = squared;
            const bool abrupt = along(next.x - last.x, next.y - last.y) > 0.75 * squared;
            step = abrupt && !own.new_level && !next.new_level ? at : 0;
        }
    }
    if (step > 0) {
        steps_[step - 1] = steps_[step] = 1;
    }
}

std::pair<double, double> Correlator::interval(double r) const {
    const auto lagged = [&](std::size_t lag) {
        double x = 0;
        double y = 0;
        for (std::size_t i = lag; i < centred_.size(); ++i) {
            x += centred_[i].x * centred_[i - lag].x;
            y += centred_[i].y * centred_[i - lag].y;
        }
        return x * y;
    };
    // Longer lags add more noise than they remove bias.
    const std::size_t longest_lag = std::min<std::size_t>(centred_.size() / 4, 15);
    double shared = 0;
    for (std::size_t lag = 1; lag <= longest_lag; ++lag) {
        shared += lagged(lag);
    }
    const auto pairs = std::ranges::count(centred_, false, &CorrelatedPair::new_level);
    const double independent =
        static_cast<double>(pairs) / std::max(1.0, 1 + 2 * shared / lagged(0));
    const double reach = 1.96 / std::sqrt(std::max(1.0, independent - 3));
    const double z = std::atanh(r);
    return {std::tanh(z - reach), std::tanh(z + reach)};
}

}  // namespace monro::dsp
