#pragma once

#include "dsp/quality/faults.h"
#include "dsp/quality/pulse_size.h"

#include <deque>

namespace monro::dsp {

/// An arterial pressure under this, with no pulse, is that of a stopped circulation.
inline constexpr float kCollapsedMmhg = 50;

/// Judges a pressure that has gone flat, by how it got there and by what the other channels do. A
/// line steps to its flat level; a patient's pressure decays, and every pulse goes with it.
class FlatLineFinder {
public:
    explicit FlatLineFinder(const Signal& signal) : signal_(&signal) {}

    /// What is known of the second that ends at `now_s`.
    struct Seen {
        double now_s = 0;
        /// Missing where most samples are.
        float level = kMissing;
        float swing = kMissing;
        OtherPulses others = OtherPulses::Unknown;
    };

    /// Takes each second, with the fault that it shows by itself. Returns the fault that stands.
    [[nodiscard]] FoundFault add(const Seen& seen, Artefact by_itself);

private:
    static constexpr double kNever = -std::numeric_limits<double>::infinity();

    /// A flat level that is held to be a fault. It lasts while the line stays within `reach` of the
    /// level, until a pulse returns.
    struct Episode {
        FoundFault fault;
        float level = kMissing;
        float reach = 0;
        /// When it was last there without a pulse.
        double quiet_s = kNever;
    };

    [[nodiscard]] bool arterial() const;
    /// Once a second.
    bool is_zeroed_numeric(float level, double now_s);
    [[nodiscard]] bool may_be_arrest(const Seen& seen) const;
    [[nodiscard]] bool is_telling(float level, float step, bool had_pulse) const;
    [[nodiscard]] std::optional<double> arrival_s(const Seen& seen, float step, bool beating) const;
    [[nodiscard]] std::optional<double> shut_off_s(const Seen& seen, bool beating) const;
    /// Opens an episode if this pulseless second is a fault's. Returns whether it is.
    bool open_episode(const Seen& seen);

    const Signal* signal_;
    /// The levels of the last seconds without a fault, newest first.
    std::deque<float> levels_;
    Episode episode_;
    /// When it last had any fault or gap.
    double faulty_at_s_ = kNever;
    int at_zero_s_ = 0;
};

}  // namespace monro::dsp
