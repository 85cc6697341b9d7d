#pragma once

#include <array>
#include <limits>
#include <optional>

namespace monro::dsp {

/// Tells a transducer that a stopcock has shut off from the patient. The turn traps a pressure:
/// the mean jumps, and from then on has no pulse and never rises, but only leaks away.
class IsolationDetector {
public:
    /// Once a second: its mean, and the RMS size of the pulse, which is 0 for numerics and NaN
    /// where clipping or gaps hide it.
    void add(double now_s, double level, double pulse);

    [[nodiscard]] bool isolated() const { return jump_ && jump_->certain; }
    /// A jump has been followed by no pulse, which may yet prove to be isolation.
    [[nodiscard]] bool suspects(double now_s) const;
    /// When the last jump was.
    [[nodiscard]] double since_s() const { return since_s_; }

private:
    static constexpr double kNever = -std::numeric_limits<double>::infinity();
    static constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

    struct Jump {
        double arrived_s = 0;
        double base = 0;
        double top = 0;
        /// At the end of the arrival, and the lowest that has since lasted 2 s, with its time.
        double trapped = 0;
        double lowest = 0;
        double lowered_s = kNever;
        /// The fastest leak would have left this much.
        double unleaked = 0;
        /// A fall that goes this far beyond any leak is the stopcock's release.
        double release_mmhg = 0;
        double pulse_before = 0;
        /// The channel had a pulse or slow waves, so their loss is news.
        bool was_alive = false;
        bool certain = false;
        int beating_s = 0;
        /// When the stopcock was turned back, after which a monitor's mean takes time to fall.
        double released_s = kNever;
    };

    [[nodiscard]] double least_jump_mmhg() const;
    /// Whether the jump still stands.
    bool follow(Jump& jump, double now_s, double level, double pulse, bool rose) const;
    /// The same for one that is certain.
    bool goes_on(Jump& jump, double now_s, double level, bool rose) const;

    std::optional<Jump> jump_;
    double since_s_ = 0;
    /// Of the last seconds, newest first.
    std::array<double, 3> levels_{kUnknown, kUnknown, kUnknown};
    std::array<double, 3> pulses_{};
    /// The lowest level since the last rise, and the times of the last rises.
    double trough_ = kUnknown;
    std::array<double, 2> rises_s_{kNever, kNever};
    double seen_s_ = kNever;
    /// When it was last near zero and off it, and its highest level outside a jump, which slowly
    /// fades.
    double zero_s_ = kNever;
    double off_zero_s_ = kNever;
    double patients_top_ = kNever;
    std::array<double, 2> changes_s_{kNever, kNever};
    /// How often numerics come.
    double interval_s_ = -kNever;
};

}  // namespace monro::dsp
