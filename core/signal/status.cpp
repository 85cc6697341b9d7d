#include "core/signal/status.h"

#include "core/signal/text.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>

namespace monro {
namespace {

// In the order of the enumeration.
constexpr auto kArtefactNames = std::to_array<std::string_view>(
    {"", "flush", "zeroing", "disconnection", "clipping", "damping", "motion",
     "recalibration plateau", "impossible value", "missing samples", "marked", "frozen"});

struct CauseWords {
    Cause cause;
    /// Empty where they depend on the status's details.
    std::string_view words;
};

constexpr auto kCauseWords = std::to_array<CauseWords>({
    {Cause::Absent, ""},
    {Cause::NoWave, ""},
    {Cause::RateTooLow, "rate too low"},
    {Cause::NoPulsatileSignal, "no pulsatile signal"},
    {Cause::TooSparse, "data too sparse"},
    {Cause::NoModel, "no model"},
    {Cause::Collecting, "collecting"},
    {Cause::Failed, "analysis failed"},
    {Cause::NotAnalysed, "not analysed"},
    {Cause::Stopped, "stopped"},
    {Cause::Stalled, "no new data"},
    {Cause::LinkLost, "link lost"},
    {Cause::NoSignal, "no signal"},
    {Cause::Artefact, ""},
    {Cause::DrainOpen, "drain open"},
    {Cause::Isolated, "transducer isolated"},
    {Cause::PulseLost, "pulse lost"},
    {Cause::LooksSwapped, "ICP and ABP look swapped"},
    {Cause::LooksLikeKpa, "ABP looks like kPa"},
    {Cause::LevelShift, "level shift"},
    {Cause::LineRings, "line rings (calibrate it)"},
    {Cause::ProfileMisfit, "profile does not fit (check the line)"},
    {Cause::LowerBound, "lower bound"},
    {Cause::UpperBound, "upper bound"},
    {Cause::Clipped, "clipping"},
    {Cause::Uncorrected, "uncorrected"},
    {Cause::EstimatedDrain, "estimated drain"},
    {Cause::DrainUnknown, "drain state unknown"},
    {Cause::Settling, "settling"},
    {Cause::LowConfidence, "low confidence"},
    {Cause::SmallPulse, "small pulse"},
    {Cause::EarlierFit, "earlier fit"},
    {Cause::Estimate, "estimate"},
    {Cause::Measured, "measured"},
    {Cause::Assumed, "assumed"},
    {Cause::Entered, "entered"},
    {Cause::Overruled, "artefact overruled"},
    {Cause::OutOfRange, "out of range"},
    {Cause::NoVariation, "no variation"},
    {Cause::OneStep, "decided by one step"},
    {Cause::NoPulse, "no pulse"},
    {Cause::NoClearPulse, "no clear pulse"},
    {Cause::TooFewBeats, "too few beats"},
    {Cause::TooFewHarmonics, "too few harmonics"},
    {Cause::IrregularBeats, "beats too irregular"},
    {Cause::NoisyPulse, "noisy pulse"},
    {Cause::RoundedPulse, "rounded pulse"},
    {Cause::TwoPeaks, "two peaks"},
    {Cause::PeaksUnclear, "peaks unclear"},
    {Cause::NoForwardFlow, "no forward flow"},
    {Cause::NoClearRhythm, "no clear rhythm"},
    {Cause::NoValidData, "no valid data"},
    {Cause::NoClearOptimum, "no clear optimum"},
    {Cause::LimitNotReached, "limit not reached"},
    {Cause::OutsideTraining, "outside the training range"},
    {Cause::NoCleanIcp, "no clean ICP"},
    {Cause::NoRecentCleanIcp, "no recent clean ICP"},
    {Cause::ModelLost, "model has lost the patient"},
    {Cause::ArtefactInAbp, "artefact in ABP"},
    {Cause::IrregularLength, "irregular length"},
    {Cause::NoRise, "no rise"},
    {Cause::DipsBelowEnds, "dips below its ends"},
    {Cause::TwoHumps, "two humps"},
});

static_assert(kCauseWords.size() <= 64, "Status holds a bit for each cause");
static_assert(std::ranges::all_of(kCauseWords,
                                  [](const CauseWords& row) {
                                      return &row ==
                                             &kCauseWords.at(static_cast<std::size_t>(row.cause));
                                  }),
              "the table follows the order of Cause");

constexpr std::string_view kBetweenCauses = "; ";

/// Every status of one cause, by its text.
const std::map<std::string, Status, std::less<>>& statuses_by_text() {
    static const auto known = [] {
        std::map<std::string, Status, std::less<>> all;
        const auto add = [&](const Status& status) { all.emplace(status.text(), status); };
        for (const CauseWords& row : kCauseWords) {
            if (!row.words.empty()) {
                add(row.cause);
            }
        }
        for (std::size_t i = 1; i < kArtefactNames.size(); ++i) {
            add(static_cast<Artefact>(i));
        }
        for (const Role role : all_roles()) {
            add({Cause::Absent, role, 0});
            add({Cause::Absent, role, 1});
            add({Cause::NoWave, role});
        }
        return all;
    }();
    return known;
}

}  // namespace

std::string_view artefact_name(Artefact artefact) {
    return kArtefactNames.at(static_cast<std::size_t>(artefact));
}

Artefact parse_artefact(std::string_view name) {
    const auto* const found = std::ranges::find(kArtefactNames, name);
    return found == kArtefactNames.end() ? Artefact::Marked
                                         : static_cast<Artefact>(found - kArtefactNames.begin());
}

bool spoils_mean(Artefact artefact) {
    return artefact != Artefact::None && artefact != Artefact::Clipping &&
           artefact != Artefact::Damping;
}

Status::Status(Artefact artefact) {
    if (artefact == Artefact::Clipping) {
        causes_ = bit(Cause::Clipped);
    } else if (artefact != Artefact::None) {
        causes_ = bit(Cause::Artefact);
        artefact_ = artefact;
    }
}

Status::Status(Cause cause, Role role, std::size_t nth)
    : causes_(bit(cause)), role_(role), second_channel_(nth > 0) {}

Status Status::collecting(double seconds_left) {
    Status status = Cause::Collecting;
    status.minutes_left_ =
        static_cast<std::uint16_t>(std::clamp(std::ceil(seconds_left / 60), 0.0, 65535.0));
    return status;
}

Status Status::parse(std::string_view note) {
    Status status;
    // A colon begins a failure's own message, and a comma a countdown.
    for (note = note.substr(0, note.find(':')); !note.empty();) {
        const std::string_view words = note.substr(0, note.find(kBetweenCauses));
        const auto known = statuses_by_text().find(words.substr(0, words.find(',')));
        if (known != statuses_by_text().end()) {
            status |= known->second;
        }
        note.remove_prefix(std::min(note.size(), words.size() + kBetweenCauses.size()));
    }
    return status;
}

bool Status::is_permanent() const {
    return (causes_ & (bit(Cause::Collecting) - 1)) != 0;
}

Status& Status::operator|=(const Status& other) {
    causes_ |= other.causes_;
    if (has(Cause::Clipped) || (has(Cause::LowerBound) && has(Cause::UpperBound))) {
        *this = inherited();
    }
    artefact_ = artefact_ == Artefact::None ? other.artefact_ : artefact_;
    if (role_ == Role::None) {
        role_ = other.role_;
        second_channel_ = other.second_channel_;
    }
    minutes_left_ = std::max(minutes_left_, other.minutes_left_);
    return *this;
}

Status Status::negated() const {
    Status status = *this;
    if (has(Cause::LowerBound) != has(Cause::UpperBound)) {
        status.causes_ ^= bit(Cause::LowerBound) | bit(Cause::UpperBound);
    }
    return status;
}

Status Status::inherited() const {
    constexpr std::uint64_t bounds = bit(Cause::LowerBound) | bit(Cause::UpperBound);
    Status status = *this;
    if ((causes_ & bounds) != 0) {
        status.causes_ = (causes_ & ~bounds) | bit(Cause::Clipped);
    }
    return status;
}

Status Status::without_countdown() const {
    Status status = *this;
    status.minutes_left_ = 0;
    return status;
}

std::string Status::text() const {
    std::string all;
    for (std::uint64_t left = causes_; left != 0; left &= left - 1) {
        std::string words = words_for(static_cast<Cause>(std::countr_zero(left)));
        if (all.empty()) {
            all = std::move(words);
        } else {
            all.append(kBetweenCauses).append(words);
        }
    }
    return all;
}

std::string Status::words_for(Cause cause) const {
    switch (cause) {
        case Cause::Absent:
            return (second_channel_ ? "no second " : "no ") + std::string(role_label(role_));
        case Cause::NoWave:
            return "no " + std::string(role_label(role_)) + " wave";
        case Cause::Artefact:
            return std::string(artefact_name(artefact_));
        default:
            std::string words(kCauseWords.at(static_cast<std::size_t>(cause)).words);
            if (cause == Cause::Collecting && minutes_left_ > 0) {
                words += ", " + format_duration(60.0 * minutes_left_) + " left";
            }
            return words;
    }
}

}  // namespace monro
