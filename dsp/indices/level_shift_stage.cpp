#include "core/signal/statistics.h"
#include "dsp/indices/block.h"
#include "dsp/indices/stage_specs.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

namespace monro::dsp {
namespace {

// About 6 cm of water.
constexpr double kLeastShiftMmhg = 4.5;
// A pulse that grows with a rise, or shrinks with a fall, by over this share shows a real change.
constexpr double kMostFollowing = 0.08;
// The levels that are compared lie this many strides before and after the shift.
constexpr int kShiftReach = 5;
// How many strides ago the one that is judged was, and how many are looked at.
constexpr int kJudgedStride = kShiftReach + 2;
constexpr int kStridesSeen = kJudgedStride + 2 * kShiftReach + 3;
constexpr int kLongestStrideSeconds = 9;
// Signals forget their faults, so those that are older than this are kept here.
constexpr double kFaultsAskedSeconds = 60;
constexpr int kLongestBridgeSeconds = 2;
// The means say so for this long, unless the pressures shift back.
constexpr double kShiftNotedSeconds = 60;

/// Means of a second, or of a stride.
struct Levels {
    double icp = kNoValue;
    double abp = kNoValue;
    double icp_pulse = kNoValue;
    double abp_pulse = kNoValue;
};

/// One entry for each second, in a ring.
class RecentLevels {
public:
    void add(const Levels& levels) { ring_[--newest_ % kKept] = levels; }
    [[nodiscard]] const Levels& operator[](int seconds_ago) const {
        return ring_[(newest_ + static_cast<std::size_t>(seconds_ago)) % kKept];
    }

private:
    // A power of two, so that `newest_` may wrap.
    static constexpr std::size_t kKept =
        std::bit_ceil(std::size_t{kStridesSeen} * kLongestStrideSeconds);

    std::array<Levels, kKept> ring_{};
    std::size_t newest_ = 0;
};

/// A speed of moves: those that take up to about 8 strides.
struct MovePace {
    int stride_s;
    /// ABP's change is within these multiples of ICP's.
    double least_ratio;
    double most_ratio;
    /// Of the ICP pulse, either way.
    double most_growth;
    /// ICP's change is at least this many times its usual one.
    double least_novelty;
    /// By how much the two pressures' changes differ, as a mean of the last 2 min.
    double usual_unequal = 0;
    /// The size of ICP's change, as a mean of the last 10 min.
    double usual_rise = 0;
    int seen_s = 0;
    /// Of the stride that ended with each second.
    RecentLevels strides;
};

/// Finds where ICP and ABP move by the same amount and stay, with an unchanged pulse. That is what
/// a change of height between patient and transducers does. A real rise of ABP moves ICP by far
/// less, and a real rise of ICP enlarges its pulse.
class LevelShiftStage final : public Stage {
public:
    explicit LevelShiftStage(Context& context)
        : context_(context),
          icp_(context.find(Role::Icp)),
          abp_(context.find(Role::Abp)),
          means_{context.trend("icp"), context.trend("abp")},
          column_(context.trend("level_shift")),
          age_column_(context.trend("level_shift_age")) {}

    void on_tick(double now_s) override {
        if (icp_ == nullptr || abp_ == nullptr || now_s != std::floor(now_s)) {
            return;
        }
        Levels second{mean_if_half_valid(icp_->raw.between(now_s - 1, now_s)),
                      mean_if_half_valid(abp_->raw.between(now_s - 1, now_s)), icp_->pulse.gross,
                      abp_->pulse.gross};
        missing_s_ = std::isnan(second.icp + second.abp) ? missing_s_ + 1 : 0;
        for (const auto what :
             {&Levels::icp, &Levels::abp, &Levels::icp_pulse, &Levels::abp_pulse}) {
            if (std::isnan(second.*what) && missing_s_ <= kLongestBridgeSeconds) {
                second.*what = seconds_[0].*what;
            }
        }
        seconds_.add(second);
        if (const double to_s = now_s - kFaultsAskedSeconds + 5;
            std::llrint(now_s) % 5 == 0 && !are_sound(to_s - 5, to_s)) {
            old_fault_s_ = to_s;
        }
        for (MovePace& pace : paces_) {
            pace.strides.add(mean_of_last(pace.stride_s));
            look(pace, now_s);
        }
    }

    void on_block(TrendRow& row) override {
        Reading& out = row.readings[column_];
        Reading& age = row.readings[age_column_];
        if (icp_ == nullptr || abp_ == nullptr) {
            out = age = Reading::withheld({Cause::Absent, icp_ == nullptr ? Role::Icp : Role::Abp});
            return;
        }
        out = Reading{std::exchange(unreported_rise_, 0)};
        age = Reading{out.value != 0 ? row.time_s - began_s_ : 0};
        if (row.time_s - kBlockSeconds < noted_until_s_) {
            for (const std::size_t mean : means_) {
                row.readings[mean].qualify(Cause::LevelShift);
            }
        }
    }

private:
    [[nodiscard]] Levels mean_of_last(int seconds) const {
        Levels sum{0, 0, 0, 0};
        for (int ago = 0; ago < seconds; ++ago) {
            const Levels& one = seconds_[ago];
            sum = {sum.icp + one.icp, sum.abp + one.abp, sum.icp_pulse + one.icp_pulse,
                   sum.abp_pulse + one.abp_pulse};
        }
        return {sum.icp / seconds, sum.abp / seconds, sum.icp_pulse / seconds,
                sum.abp_pulse / seconds};
    }

    void look(MovePace& pace, double now_s) {
        const double rise = change(pace, &Levels::icp, -kShiftReach, kShiftReach);
        const double abp_rise = change(pace, &Levels::abp, -kShiftReach, kShiftReach);
        const double at_s = now_s - (kJudgedStride + 0.5) * pace.stride_s;
        const double reach_s = kShiftReach * pace.stride_s;
        const double from_s = at_s - kJudgedStride * pace.stride_s;
        if (std::abs(rise) >= std::max(kLeastShiftMmhg, pace.least_novelty * pace.usual_rise) &&
            at_s > shifted_s_ + 2 * reach_s && is_shift(pace, rise, abp_rise) && !is_held_long() &&
            old_fault_s_ <= from_s &&
            are_sound(std::max(from_s, now_s - kFaultsAskedSeconds), now_s)) {
            const bool back =
                at_s < noted_until_s_ && std::abs(rise + last_rise_) < 0.3 * std::abs(rise);
            noted_until_s_ = back ? at_s + reach_s : now_s + kShiftNotedSeconds;
            began_s_ = at_s - reach_s;
            report(at_s, rise);
        }
        if (const double unequal = std::abs(abp_rise - rise); std::isfinite(unequal)) {
            pace.seen_s = std::min(pace.seen_s + 1, 600);
            pace.usual_unequal +=
                (std::min(unequal, 10.0) - pace.usual_unequal) / std::min(pace.seen_s, 120);
            // The move that is being judged must not become what is usual.
            const double size = pace.seen_s > 60
                                    ? std::min(std::abs(rise), 3 * pace.usual_rise + 0.1)
                                    : std::abs(rise);
            pace.usual_rise += (size - pace.usual_rise) / pace.seen_s;
        }
    }

    /// The mean of the stride that is `offset` after the judged one.
    [[nodiscard]] static double in_stride(const MovePace& pace, double Levels::* what, int offset) {
        return pace.strides[(kJudgedStride - offset) * pace.stride_s].*what;
    }

    /// Each end is a mean of five strides, which evens out beats and breaths.
    [[nodiscard]] double change(const MovePace& pace, double Levels::* what, int from,
                                int to) const {
        double sum = 0;
        for (int i = -2; i <= 2; ++i) {
            sum += (3 - std::abs(i)) *
                   (in_stride(pace, what, to + i) - in_stride(pace, what, from + i));
        }
        return sum / 9;
    }

    [[nodiscard]] std::array<double, 5> five_strides(const MovePace& pace, double Levels::* what,
                                                     int middle) const {
        std::array<double, 5> means{};
        for (int stride = middle - 2; double& mean : means) {
            mean = in_stride(pace, what, stride++);
        }
        return means;
    }

    /// Of a pulse, since stride `from`. Medians, since the move itself shakes the line.
    [[nodiscard]] double growth_of(const MovePace& pace, double Levels::* pulse, int from) const {
        std::array<double, 5> before = five_strides(pace, pulse, from);
        std::array<double, 5> after = five_strides(pace, pulse, kShiftReach);
        return upper_median(after) / upper_median(before);
    }

    [[nodiscard]] bool is_shift(const MovePace& pace, double rise, double abp_rise) const {
        const auto share = [&](int from, int to) {
            return change(pace, &Levels::icp, from, to) / rise;
        };
        const bool step = share(-2, 2) > 0.45 && std::abs(share(3, kShiftReach)) < 0.15 &&
                          std::abs(share(-2 * kShiftReach, -kShiftReach)) < 0.25;
        // ABP has slow waves of its own.
        const bool equal =
            abp_rise / rise > pace.least_ratio && abp_rise / rise < pace.most_ratio &&
            std::abs(abp_rise - rise) < std::max(0.25 * std::abs(rise), 2.5 * pace.usual_unequal);
        const double growth = growth_of(pace, &Levels::icp_pulse, -kShiftReach);
        // Numerics have no pulse to ask, so only their speed tells a move from a slow wave.
        const bool same_pulse = std::isnan(growth)
                                    ? pace.stride_s == 1
                                    : std::abs(std::log(growth)) < std::log(pace.most_growth);
        const auto follows = [&](double Levels::* pulse) {
            return std::copysign(1.0, rise) * std::log(growth_of(pace, pulse, -2 * kShiftReach)) >
                   kMostFollowing;
        };
        // No patient's pressures make so sharp a step together, whatever their pulses do.
        const auto alike = [](double ratio) { return ratio > 0.75 && ratio < 1 / 0.75; };
        const bool sharp = pace.stride_s == 1 && share(-2, 2) > 0.6 && alike(abp_rise / rise) &&
                           alike(change(pace, &Levels::abp, -2, 2) / rise / share(-2, 2));
        // ABP leads a real change, so much of its own may lie before the span that was compared.
        const bool driven = change(pace, &Levels::abp, -2 * kShiftReach, kShiftReach) / rise > 2 ||
                            follows(&Levels::icp_pulse) || follows(&Levels::abp_pulse);
        return step && equal && same_pulse && (sharp || !driven) &&
               is_level(pace, kShiftReach, rise) && is_level(pace, -kShiftReach, rise);
    }

    /// Whether ICP is steady around this stride. A spike would move a mean of five as a shift does.
    [[nodiscard]] bool is_level(const MovePace& pace, int offset, double rise) const {
        const auto [low, high] = std::ranges::minmax(five_strides(pace, &Levels::icp, offset));
        return high - low < std::abs(rise);
    }

    /// Slow numerics step whenever they are renewed.
    [[nodiscard]] bool is_held_long() const {
        int changes = 0;
        for (int i = 1; i < kStridesSeen; ++i) {
            changes += seconds_[i].abp != seconds_[i - 1].abp ? 1 : 0;
        }
        return changes < 3;
    }

    [[nodiscard]] static bool is_sound(const Signal& signal, double from_s, double to_s) {
        const auto is_fault = [](Artefact reason) {
            return spoils_mean(reason) && reason != Artefact::Motion && reason != Artefact::Missing;
        };
        return signal.pulse_trouble(from_s, to_s).empty() &&
               std::ranges::none_of(signal.artefacts.within(from_s, to_s), is_fault,
                                    &Marks::Span::reason);
    }

    [[nodiscard]] bool are_sound(double from_s, double to_s) const {
        return is_sound(*icp_, from_s, to_s) && is_sound(*abp_, from_s, to_s);
    }

    void report(double at_s, double rise) {
        shifted_s_ = at_s;
        last_rise_ = unreported_rise_ = rise;
        context_.sink().on_finding(
            {.time_s = at_s,
             .kind = kLevelShifted,
             .text =
                 fmt::format("ICP and ABP both {} by {:.0f} mmHg; check the transducers' height",
                             rise > 0 ? "rose" : "fell", std::abs(rise))});
    }

    Context& context_;
    const Signal* icp_;
    const Signal* abp_;
    std::array<std::size_t, 2> means_;
    std::size_t column_;
    std::size_t age_column_;
    RecentLevels seconds_;
    /// The patient's own pressures can make a slow move, so more is asked of one.
    std::array<MovePace, 4> paces_{{{1, 0.4, 2, 1.35, 3},
                                    {3, 0.5, 1.6, 1.2, 4},
                                    {6, 0.6, 1.5, 1.15, 4},
                                    {kLongestStrideSeconds, 0.7, 1.4, 1.1, 4}}};
    int missing_s_ = 0;
    double old_fault_s_ = -std::numeric_limits<double>::infinity();
    // Of the last shift.
    double shifted_s_ = -kShiftNotedSeconds;
    double began_s_ = 0;
    double last_rise_ = 0;
    double unreported_rise_ = 0;
    double noted_until_s_ = -kShiftNotedSeconds;
};

}  // namespace

StageSpec level_shift_stage() {
    return {.trends = {{"level_shift", "Level shift", "mmHg",
                        "A step that ICP and ABP made together, as when the bed moves past the "
                        "transducers; otherwise 0.",
                        0},
                       {"level_shift_age", "Age of the shift", "s",
                        "How long before the block's end that step began; otherwise 0.", 0}},
            .make = make_stage<LevelShiftStage>,
            .name = "Shifts of level"};
}

}  // namespace monro::dsp
