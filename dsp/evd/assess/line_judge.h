#pragma once

#include "dsp/evd/assess/line_estimate.h"
#include "dsp/evd/assess/line_networks.h"
#include "dsp/evd/identify/modes.h"

#include <deque>
#include <memory>

namespace monro::dsp {

/// Weighs one channel's looks over a stay: whether the line rings, whether the profile in use fits
/// it, where its resonance lies, and whether that has moved.
class LineJudge {
public:
    struct Shift {
        double from_hz = 0;
        double to_hz = 0;
    };

    /// Returns a shift of the resonance, once, when this look confirms it.
    [[nodiscard]] std::optional<Shift> add(PulseLook look);
    /// Judges the last looks again with this profile; null for none.
    void use_profile(std::shared_ptr<const EvdProfile> profile);
    [[nodiscard]] const EvdProfile* profile() const { return profile_.get(); }

    /// Each is absent until two looks agree, and the second without a profile.
    [[nodiscard]] std::optional<bool> rings() const { return rings_.verdict; }
    [[nodiscard]] std::optional<bool> misfit() const;
    /// Of the last hour since any shift; absent unless the line rings.
    [[nodiscard]] const std::optional<LineEstimate>& estimate() const { return estimate_; }
    /// The same, with LineEstimate::current and fits worked out.
    [[nodiscard]] std::optional<LineEstimate> checked_estimate() const;
    /// The newest look has changed nothing, so the next can wait.
    [[nodiscard]] bool settled() const;

    /// Whether the newest look leaves each verdict as good as new.
    [[nodiscard]] bool rings_renewed() const { return !rings_.unheard; }
    [[nodiscard]] bool misfit_renewed() const { return !misfit_.unheard || misfit() == true; }

    /// Two of the last three looks decide.
    struct Vote {
        void add(double log_odds, double clarity, double to_begin, double to_end);

        std::deque<double> odds;
        std::optional<bool> verdict;
        bool disputed = false;
        /// The newest look was too unclear to vote, and does not bear the verdict out.
        bool unheard = false;
    };

private:
    struct Seen {
        LineOpinion opinion;
        double height_mmhg;
        double heart_hz;
    };

    void judge_profile(const PulseLook& look, const LineOpinion& opinion);
    [[nodiscard]] std::optional<Shift> sudden_shift(const PulseLook& look);
    [[nodiscard]] std::optional<Shift> slow_shift() const;
    [[nodiscard]] bool is_back() const;
    [[nodiscard]] static LineEstimate estimate_of(std::span<const Seen> seen);

    std::shared_ptr<const EvdProfile> profile_;
    std::deque<PulseLook> last_looks_;
    Vote rings_;
    Vote misfit_;
    /// The looks at a line that rings, since any shift, oldest first.
    std::vector<Seen> seen_;
    std::optional<LineEstimate> estimate_;
    /// The estimate when it first had settled, against which a slow shift shows.
    std::optional<LineEstimate> anchor_;
    /// While a sudden shift is suspected: how things stood before it, and what each look since
    /// says.
    PulseLook unshifted_;
    DrainMode unshifted_mode_;
    std::vector<double> shifts_;
    /// How far shifts have lowered the resonance since the profile was chosen, as a logarithm.
    double fall_ = 0;
    /// Where the resonance was estimated before that.
    double unfallen_hz_ = 0;
};

}  // namespace monro::dsp
