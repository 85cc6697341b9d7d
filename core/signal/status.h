#pragma once

#include "core/signal/role.h"

#include <cstdint>
#include <string>
#include <string_view>

namespace monro {

/// Why a span or a beat cannot be trusted. Stored by name.
enum class Artefact : std::uint8_t {
    None,
    Flush,
    Zeroing,
    Disconnection,
    Clipping,
    Damping,
    Motion,
    Recalibration,
    Impossible,
    Missing,
    Marked,  ///< By a person or by the file.
    Frozen,
};

/// "flush", "recalibration plateau"; empty for None.
[[nodiscard]] std::string_view artefact_name(Artefact artefact);
/// The inverse of artefact_name; any other word gives Marked.
[[nodiscard]] Artefact parse_artefact(std::string_view name);
/// Clipping and damping spoil the shape of a pulse but leave a useful mean.
[[nodiscard]] bool spoils_mean(Artefact artefact);

/// Why a value is withheld, or what qualifies it. Stored by its words, which status.cpp lists.
enum class Cause : std::uint8_t {
    // The recording can never give the value.
    Absent,
    NoWave,
    RateTooLow,
    NoPulsatileSignal,
    TooSparse,
    NoModel,
    // The monitor cannot give it now.
    Collecting,
    Failed,
    NotAnalysed,
    Stopped,
    Stalled,
    LinkLost,
    // The signal is at fault.
    NoSignal,
    Artefact,
    DrainOpen,
    Isolated,
    PulseLost,
    LooksSwapped,
    LooksLikeKpa,
    LevelShift,
    LineRings,
    ProfileMisfit,
    // The value is given, with a caveat.
    LowerBound,
    UpperBound,
    Clipped,
    Uncorrected,
    EstimatedDrain,
    DrainUnknown,
    Settling,
    LowConfidence,
    SmallPulse,
    EarlierFit,
    Estimate,
    Measured,
    Assumed,
    Entered,
    Overruled,
    // A method has no answer.
    OutOfRange,
    NoVariation,
    OneStep,
    NoPulse,
    NoClearPulse,
    TooFewBeats,
    TooFewHarmonics,
    IrregularBeats,
    NoisyPulse,
    RoundedPulse,
    TwoPeaks,
    PeaksUnclear,
    NoForwardFlow,
    NoClearRhythm,
    NoValidData,
    NoClearOptimum,
    LimitNotReached,
    OutsideTraining,
    NoCleanIcp,
    NoRecentCleanIcp,
    ModelLost,
    // A CaBV pulse is dropped.
    ArtefactInAbp,
    IrregularLength,
    NoRise,
    DipsBelowEnds,
    TwoHumps,
};

/// How far a value can be trusted: a set of causes, which is empty when all is well. Programs ask
/// has(); text() is for people.
class Status {
public:
    constexpr Status() = default;
    constexpr Status(Cause cause) : causes_(bit(cause)) {}
    /// Empty for Artefact::None.
    Status(Artefact artefact);
    /// Cause::Absent or Cause::NoWave, for the `nth` channel of a role.
    Status(Cause cause, Role role, std::size_t nth = 0);
    /// Cause::Collecting, with the time that is left.
    [[nodiscard]] static Status collecting(double seconds_left);
    /// The inverse of text(). Words that it does not know are left out.
    [[nodiscard]] static Status parse(std::string_view note);

    [[nodiscard]] bool empty() const { return causes_ == 0; }
    [[nodiscard]] bool has(Cause cause) const { return (causes_ & bit(cause)) != 0; }
    [[nodiscard]] Artefact artefact() const { return artefact_; }
    /// The recording lacks the channel or the rate that the value needs, so waiting will not help.
    [[nodiscard]] bool is_permanent() const;

    /// The causes of both. A value that is a bound from either side is merely Clipped.
    Status& operator|=(const Status& other);
    [[nodiscard]] friend Status operator|(Status one, const Status& other) { return one |= other; }
    /// For a value that falls as this one rises: the bounds change places.
    [[nodiscard]] Status negated() const;
    /// For any other value that is computed from this one: a bound becomes Clipped.
    [[nodiscard]] Status inherited() const;
    /// Without the time that is left, so that all of one wait compares equal.
    [[nodiscard]] Status without_countdown() const;

    /// "no second CBFV", "collecting, 3 min left", "drain open; lower bound".
    [[nodiscard]] std::string text() const;

    auto operator<=>(const Status&) const = default;

private:
    [[nodiscard]] static constexpr std::uint64_t bit(Cause cause) {
        return std::uint64_t{1} << static_cast<unsigned>(cause);
    }
    [[nodiscard]] std::string words_for(Cause cause) const;

    std::uint64_t causes_ = 0;
    Artefact artefact_ = Artefact::None;
    Role role_ = Role::None;
    bool second_channel_ = false;
    std::uint16_t minutes_left_ = 0;
};

}  // namespace monro
