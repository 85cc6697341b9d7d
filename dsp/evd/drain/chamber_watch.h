#pragma once

#include "dsp/evd/drain/drain_status.h"
#include "dsp/evd/drain/level_history.h"

namespace monro::dsp {

/// Tells a drain's state from the mean alone. An open drain holds it at the chamber's level and
/// takes its slow waves away; only a closed one lets it stay far above.
class ChamberWatch {
public:
    /// How far from the stated level an open drain may rest.
    static constexpr double kNearMmhg = 2;
    /// Even under a brisk flow it stays less far above.
    static constexpr double kFarAboveMmhg = 5;

    /// Once a second; `chamber_mmhg` is NaN where it is not stated. `numerics` may be whole mmHg.
    /// `may_drop`: the pulse has not shown an opening lately, so a quick fall may be one.
    /// Returns when the stopcock was turned, if the state has changed and that can be told.
    std::optional<double> update(const LevelHistory& levels, double now_s, double chamber_mmhg,
                                 bool numerics, bool may_drop);
    [[nodiscard]] DrainState state() const { return state_; }
    /// The mean is at the chamber's level, since it was pinned there or dropped to it.
    [[nodiscard]] bool rests() const { return !std::isnan(rest_mmhg_); }
    /// It came there as at an opening, or as at the end of a wave of the patient's own.
    [[nodiscard]] bool has_dropped() const { return dropped_; }
    /// When the mean rose from the chamber's level, or began its fall to where it rests.
    [[nodiscard]] std::optional<double> rose_s() const { return rose_s_; }
    [[nodiscard]] double fell_s() const { return rests() ? fell_s_ : kNoValue; }

private:
    DrainState state_ = DrainState::Unknown;
    double changed_s_ = 0;
    double rest_mmhg_ = kNoValue;
    bool dropped_ = false;
    std::optional<double> rose_s_;
    double fell_s_ = kNoValue;
};

}  // namespace monro::dsp
