#pragma once

#include "dsp/evd/drain/drain_status.h"
#include "dsp/evd/open_drain_detector.h"
#include "dsp/stage/context.h"

namespace monro::dsp {

/// Tells when one ICP has lost its pulse while the heart goes on. It says nothing of numerics.
class PulseLossWatch {
public:
    PulseLossWatch(Context& context, const Signal& icp);

    /// Once a second; `shut_off`: the transducer may not be on the patient. Returns when the
    /// stopcock was turned, if the pulse has just shown that.
    std::optional<double> update(double now_s, bool shut_off);
    /// How a drain stood before the first sample, and whether it had been seen to close.
    void recall(DrainState state, bool closing);
    /// Once a second: whether the mean rests at the chamber's level.
    void follow_rest(bool rests);

    [[nodiscard]] bool lost() const { return detector_.open() || faded_s_ >= kFadedSeconds; }
    /// It is not lost, and is too large for an open drain or has been seen to come back.
    [[nodiscard]] bool is_full() const { return !lost() && detector_.is_certain(); }
    [[nodiscard]] bool has_shown_closing() const { return detector_.has_shown_closing(); }
    /// Nothing is left of it.
    [[nodiscard]] bool is_flat() const { return flat_s_ > kFlatSeconds; }
    /// At the chamber's level it was as large as a closed drain's may be. Less will do where the
    /// drain is not `meant_open`.
    [[nodiscard]] bool rested_large(bool meant_open) const;
    /// It has come to rest with under half the size that it had since the last rest.
    [[nodiscard]] bool has_ebbed() const { return detector_.steady_size() < 0.45 * largest_mmhg_; }
    /// It was small there, and has not grown since, as it would in a closed drain.
    [[nodiscard]] bool stays_small() const;

private:
    /// A pulse that fades too slowly for the detector is lost once it has been gone for this long.
    static constexpr int kFadedSeconds = 15;
    static constexpr int kFlatSeconds = 5;

    /// Whether a pulse that can be measured has faded, is flat, or is rounded.
    void judge_remains(double now_s);

    Context* context_;
    const Signal* icp_;
    bool on_drain_;
    OpenDrainDetector detector_;
    int faded_s_ = 0;
    int plain_s_ = 0;
    int rounded_s_ = 0;
    int flat_s_ = 0;
    /// Its size while the mean rested; NaN once it has outgrown that.
    double resting_mmhg_ = kNoValue;
    double largest_mmhg_ = kNoValue;
    bool rested_ = false;
};

}  // namespace monro::dsp
