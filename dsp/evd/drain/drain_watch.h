#pragma once

#include "dsp/evd/drain/chamber_watch.h"
#include "dsp/evd/drain/clamp_tracker.h"
#include "dsp/evd/drain/isolation_detector.h"
#include "dsp/evd/drain/pulse_loss_watch.h"

namespace monro::dsp {

/// Weighs what one ICP's pulse and mean say of its line, marks its signal, and reports each change.
class DrainWatch {
public:
    DrainWatch(Context& context, Signal& icp);
    DrainWatch(const DrainWatch&) = delete;
    DrainWatch& operator=(const DrainWatch&) = delete;

    /// Once a second. `chamber_mmhg` is NaN where it is not known.
    void update(double now_s, double chamber_mmhg);
    /// At every tick. Numerics of a drain whose wave is watched too are marked as `judge` finds.
    void mark(double now_s, const DrainWatch& judge);
    /// Before Vitals::drain_set_open takes this value.
    void hear_staff(std::optional<bool> set_open, double time_s);
    /// A stored block of this channel's trend, from before the first sample.
    void recall(const Reading& mean, double end_s);
    void finish(double end_s);

    /// Only one channel's closings become readings.
    bool takes_readings = false;

    [[nodiscard]] Signal& icp() const { return *icp_; }
    [[nodiscard]] DrainState looks() const { return looks_; }
    /// A mean at the chamber's level is too weak a sign to contradict staff.
    [[nodiscard]] bool is_surely_open() const;
    [[nodiscard]] bool may_be_blocked() const { return may_be_blocked_; }
    [[nodiscard]] std::optional<ClampReading> clamp_so_far(double now_s);

private:
    enum class Loss : std::uint8_t { None, DrainOpen, PulseLost };

    void watch_isolation(double now_s, double level);
    void report_isolation(double end_s);
    void note_level(double now_s, double level);
    /// `just_lost`: the pulse has gone in this second.
    void watch_height(double now_s, double level, double chamber_mmhg, bool just_lost);
    /// Its pulse is lost, or has stayed an open drain's although the mean has risen.
    [[nodiscard]] bool is_shrunken() const;
    /// By its pulse or by staff it is open, but it holds a pressure that it would have let go.
    [[nodiscard]] bool is_held_high() const;
    [[nodiscard]] bool is_blocked() const { return is_shrunken() && is_held_high(); }
    [[nodiscard]] DrainState weigh() const;
    [[nodiscard]] const std::string& plan() const;
    [[nodiscard]] DrainState state(std::optional<bool> set_open) const;
    [[nodiscard]] std::optional<double> turned_by_level_s(double now_s, DrainState before,
                                                          std::optional<double> just_s) const;
    void follow_clamp(double now_s, DrainState before, std::optional<double> turned_s);
    void mark_loss(double now_s);
    void report_loss(double now_s, Loss before);
    void end_clamp(double time_s);

    Context* context_;
    Signal* icp_;
    LevelHistory levels_;
    PulseLossWatch pulse_;
    ChamberWatch chamber_;
    IsolationDetector isolation_;
    ClampTracker clamps_{levels_};
    DrainState looks_ = DrainState::Unknown;
    Loss loss_ = Loss::None;
    bool may_be_blocked_ = false;
    double high_s_ = 0;
    /// The mean shortly before the pulse was lost, and when it last was.
    double pulsing_mmhg_ = kNoValue;
    double lost_at_s_ = -std::numeric_limits<double>::infinity();
    bool has_been_open_ = false;
    /// When it last came to look closed.
    double closed_at_s_ = 0;
    /// When isolation or a long gap last hid the drain.
    double hidden_at_s_ = kNoValue;
    /// When a drain was last open, by staff's word or else by the waveform.
    double open_at_s_ = -ClampTracker::kClosingSeconds;
    /// When the channel last had a level, and for how many seconds it has had one.
    double level_at_s_ = 0;
    double known_s_ = 0;
};

}  // namespace monro::dsp
