#include "dsp/evd/assess/line_judge.h"

#include "core/signal/statistics.h"
#include "dsp/evd/assess/resonance_shift.h"

#include <algorithm>
#include <array>
#include <utility>

namespace monro::dsp {
namespace {

// Log odds at which a doubt begins, and below which it ends.
constexpr double kRingsBegins = 0;
constexpr double kRingsEnds = -0.6;
constexpr double kMisfitBegins = 1.5;
constexpr double kMisfitEnds = 0.8;
// A look of less clarity than this abstains, unless it ends a doubt or has these odds.
constexpr double kClearLook = 7;
constexpr double kDecisiveOdds = 4;
// Stiff lines are rarer than the training makes them.
constexpr double kStiffWeight = 0.3;

constexpr std::size_t kVoters = 3;
constexpr std::size_t kLooksKept = 60;
// A 90% interval is this many expected errors to each side. More looks do not narrow it: the error
// comes from the shape of the patient's own pulse.
constexpr double kIntervalErrors = 2.3;

// A sudden shift needs this many looks in a row, and a slow one that many, all this far away.
constexpr std::size_t kSuddenLooks = 4;
constexpr std::size_t kSlowLooks = 10;
constexpr double kSlowShift = 0.2;

double median_over(const auto& items, auto value) {
    std::array<double, kLooksKept> values{};
    std::ranges::transform(items, values.begin(), value);
    const auto given = std::span(values).first(items.size());
    const double upper = value_at_rank(given, given.size() / 2);
    return given.size() % 2 == 1 ? upper
                                 : (upper + std::ranges::max(given.first(given.size() / 2))) / 2;
}

/// Each network takes some patients' own pulses for ringing, but seldom the same ones.
double agreed_odds(const LineOpinion& opinion) {
    return std::min(opinion.odds_of_usual + 1, opinion.second_opinion);
}

/// Of the odd lines only a stiff one counts, and only in a clear look. A soft or damped line takes
/// harmonics away, as do noise and a patient's own rounded pulse.
double odds_of_distortion(const LineOpinion& opinion, double clarity) {
    const bool stiff = opinion.log_hz > std::log(6.0) && opinion.log_damping < std::log(0.38);
    const double weight = stiff && clarity >= kClearLook ? kStiffWeight : 0;
    return std::log(std::exp(agreed_odds(opinion)) + weight * std::exp(opinion.odds_of_odd));
}

/// The training library has hardly a pulse above 100 a minute. There the networks rest on made
/// pulses, and must be surer.
double discounted_odds(const LineOpinion& opinion, const PulseLook& look) {
    return odds_of_distortion(opinion, look.clarity) -
           2.2 * std::clamp((60 * look.heart_hz - 95) / 15, 0.0, 1.0);
}

LineEstimate::Ranged ranged(double log_value, double error) {
    return {std::exp(log_value), std::exp(log_value - kIntervalErrors * error),
            std::exp(log_value + kIntervalErrors * error)};
}

}  // namespace

void LineJudge::Vote::add(double log_odds, double clarity, double to_begin, double to_end) {
    if (clarity < kClearLook && (log_odds > to_end || !verdict) && log_odds < kDecisiveOdds) {
        unheard = disputed = !verdict.value_or(false);
        return;
    }
    unheard = false;
    odds.push_back(log_odds);
    if (odds.size() > kVoters) {
        odds.pop_front();
    }
    const double limit = verdict.value_or(false) ? to_end : to_begin;
    const auto ayes = std::ranges::count_if(odds, [&](double each) { return each > limit; });
    if (ayes >= 2 || std::ssize(odds) - ayes >= 2) {
        verdict = ayes >= 2;
    }
    disputed = verdict != (log_odds > limit);
}

std::optional<LineJudge::Shift> LineJudge::add(PulseLook look) {
    const LineOpinion opinion = opinion_of_line(look);
    const double odds = discounted_odds(opinion, look);
    if (!std::isfinite(odds)) {
        return std::nullopt;
    }
    rings_.add(odds, look.clarity, kRingsBegins, kRingsEnds);
    const bool ringing = rings_.verdict.value_or(false);
    if (!ringing) {
        seen_.clear();
        anchor_.reset();
        // The end of ringing is much like a rise of the resonance, and is reported as what it is.
        std::erase_if(shifts_, [](double shift) { return shift > 0; });
    }
    if (odds > kRingsEnds) {
        if (seen_.size() == kLooksKept) {
            seen_.erase(seen_.begin());
        }
        seen_.push_back({opinion, look.height_mmhg, look.heart_hz});
    }
    std::optional<Shift> shift = sudden_shift(look);
    shift = shift ? shift : slow_shift();
    if (shift) {
        seen_.erase(seen_.begin(), seen_.end() - std::min(std::ssize(seen_), std::ptrdiff_t{3}));
        anchor_.reset();
        last_looks_.clear();
        unfallen_hz_ = fall_ > 0 ? unfallen_hz_ : shift->from_hz;
        // A rise alone may be air that has left a line whose profile is right.
        fall_ = std::max(0.0, fall_ + std::log(shift->from_hz / shift->to_hz));
    } else if (is_back()) {
        fall_ = 0;
    }
    estimate_ = ringing && !seen_.empty() ? std::optional(estimate_of(seen_)) : std::nullopt;
    if (!anchor_ && seen_.size() >= kSlowLooks) {
        anchor_ = estimate_;
    }
    judge_profile(look, opinion);
    last_looks_.push_back(std::move(look));
    if (last_looks_.size() > kVoters) {
        last_looks_.pop_front();
    }
    return shift;
}

void LineJudge::use_profile(std::shared_ptr<const EvdProfile> profile) {
    profile_ = std::move(profile);
    misfit_ = {};
    fall_ = 0;
    for (const PulseLook& look : last_looks_) {
        judge_profile(look, opinion_of_line(look));
    }
}

void LineJudge::judge_profile(const PulseLook& look, const LineOpinion& opinion) {
    if (!profile_) {
        return;
    }
    double odds = odds_of_misfit(look, opinion, *profile_);
    // A profile that undoes a usual drain cannot fit a line that plainly is none, even where the
    // corrected pulse could pass for another patient's.
    const double deep = std::min(2.0 / 3, std::abs(profile_->inverse_response(7.5)));
    if (std::ranges::any_of(std::array{3.0, 4.0, 5.0, 6.0}, [&](double hz) {
            return std::abs(profile_->inverse_response(hz)) < deep;
        })) {
        odds = std::max(odds, -agreed_odds(opinion) / 2);
    }
    misfit_.add(odds, look.clarity, kMisfitBegins, kMisfitEnds);
}

std::optional<bool> LineJudge::misfit() const {
    // A bubble's shift is plainer against the same patient than in one corrected pulse.
    return profile_ && fall_ > kLeastShift ? true : misfit_.verdict;
}

std::optional<LineEstimate> LineJudge::checked_estimate() const {
    std::optional<LineEstimate> checked = estimate_;
    if (!checked || last_looks_.empty()) {
        return checked;
    }
    const double newest_hz =
        estimate_of(std::span(seen_).last(std::min(seen_.size(), kVoters))).natural_hz.value;
    checked->current = !rings_.disputed && shifts_.empty() && newest_hz > checked->natural_hz.low &&
                       newest_hz < checked->natural_hz.high;
    const EvdProfile profile{.denominator = denominator_of(checked->modes())};
    checked->fits = median_over(last_looks_, [&](const PulseLook& look) {
                        return odds_of_misfit(look, opinion_of_line(look), profile);
                    }) < kMisfitEnds;
    return checked;
}

bool LineJudge::settled() const {
    return rings_.verdict && !rings_.disputed && !misfit_.disputed && shifts_.empty() &&
           (!estimate_ || seen_.size() > kSuddenLooks);
}

std::optional<LineJudge::Shift> LineJudge::sudden_shift(const PulseLook& look) {
    if (shifts_.empty()) {
        if (!estimate_ || last_looks_.size() < kVoters) {
            return std::nullopt;
        }
        unshifted_ = last_looks_.front();
        unshifted_mode_ = {estimate_->natural_hz.value, estimate_->damping.value};
    }
    const double shift = shift_between(unshifted_, look, unshifted_mode_);
    if (shift == 0 || (!shifts_.empty() && shift * shifts_.front() < 0)) {
        shifts_.clear();
        return std::nullopt;
    }
    // Against a second look too, lest the first was the odd one.
    if (shifts_.empty() && shift * shift_between(last_looks_[1], look, unshifted_mode_) <= 0) {
        return std::nullopt;
    }
    shifts_.push_back(shift);
    if (shifts_.size() < kSuddenLooks) {
        return std::nullopt;
    }
    const double from_hz = unshifted_mode_.natural_hz;
    return Shift{from_hz, from_hz * std::exp(upper_median(std::exchange(shifts_, {})))};
}

std::optional<LineJudge::Shift> LineJudge::slow_shift() const {
    if (!anchor_ || seen_.size() < kSlowLooks) {
        return std::nullopt;
    }
    const LineEstimate::Ranged& hz = anchor_->natural_hz;
    const double least = std::max(kSlowShift, std::log(hz.high / hz.value));
    const auto moved = [&](const Seen& each) { return each.opinion.log_hz - std::log(hz.value); };
    const auto last = std::span(seen_).last(kSlowLooks);
    const auto [low, high] = std::ranges::minmax(last | std::views::transform(moved));
    if (low < least && high > -least) {
        return std::nullopt;
    }
    return Shift{hz.value, hz.value * std::exp(median_over(last, moved))};
}

/// The air has left too slowly for a rise to be reported, or there never was any.
bool LineJudge::is_back() const {
    return fall_ > 0 && seen_.size() >= kSlowLooks &&
           std::log(unfallen_hz_ /
                    estimate_of(std::span(seen_).last(kSlowLooks)).natural_hz.value) <
               kLeastShift / 3;
}

LineEstimate LineJudge::estimate_of(std::span<const Seen> seen) {
    const auto usual = [&](double LineOpinion::* field) {
        return median_over(seen, [&](const Seen& each) { return each.opinion.*field; });
    };
    const double second = usual(&LineOpinion::second_mode);
    const double heart_per_min = 60 * median_over(seen, &Seen::heart_hz);
    // At a fast heart, real pulses give up to twice the error that the network expects.
    const double wider = std::clamp(1 + (heart_per_min - 110) / 25, 1.0, 2.0);
    return {
        .natural_hz =
            ranged(usual(&LineOpinion::log_hz), wider * usual(&LineOpinion::log_hz_error)),
        .damping = ranged(usual(&LineOpinion::log_damping),
                          wider * usual(&LineOpinion::log_damping_error)),
        .second_hz = second > 0.1 ? 10 / std::sqrt(second) : 0,
        .looks = static_cast<double>(seen.size()),
        .odds_over_sound =
            median_over(seen, [](const Seen& each) { return agreed_odds(each.opinion); }),
        .odds_over_odd = median_over(
            seen,
            [](const Seen& each) { return each.opinion.odds_of_usual - each.opinion.odds_of_odd; }),
        .pulse_mmhg = median_over(seen, &Seen::height_mmhg),
        .heart_per_min = heart_per_min};
}

}  // namespace monro::dsp
