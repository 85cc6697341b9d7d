#pragma once

#include "app/api/alarms.h"
#include "core/signal/error.h"
#include "core/signal/settings.h"
#include "core/store/event_history.h"

#include <array>
#include <functional>

namespace monro {

enum class AgeGroup : std::uint8_t { Adult, Teenager, Child, YoungChild };

struct AgeGroupSpec {
    AgeGroup group;
    /// Stored in sessions and settings.
    const char* name;
    const char* label;
    int from_years;
};

/// In the order of AgeGroup.
inline constexpr std::array<AgeGroupSpec, 4> kAgeGroups{
    {{AgeGroup::Adult, "adult", "Adult", 18},
     {AgeGroup::Teenager, "12-17", "12 to 17 years", 12},
     {AgeGroup::Child, "6-11", "6 to 11 years", 6},
     {AgeGroup::YoungChild, "0-5", "0 to 5 years", 0}}};

[[nodiscard]] inline const AgeGroupSpec& spec_of(AgeGroup group) {
    return kAgeGroups.at(static_cast<std::size_t>(group));
}

/// Any of these may be empty. They never go into a file's name or a log.
struct Patient {
    std::string identifier;
    std::string name;
    /// yyyy-mm-dd.
    std::string born;

    [[nodiscard]] bool is_named() const { return !identifier.empty() || !name.empty(); }
    bool operator==(const Patient&) const = default;
};

/// In mmHg: ICP should stay at or under its target, and CPP at or over its own.
struct Targets {
    double icp = 22;
    double cpp = 60;
    bool operator==(const Targets&) const = default;
};

/// How a drain is meant to be used.
struct DrainagePlan {
    /// Absent where there is no plan.
    std::optional<bool> normally_open;
    /// The drip chamber's height above ICP's zero.
    std::optional<double> chamber_mmhg;
    /// PRx is given, marked, while an open drain still shows a pulse.
    bool open_prx = false;
    bool operator==(const DrainagePlan&) const = default;
};

/// What admission sets.
struct Care {
    AgeGroup age = AgeGroup::Adult;
    Targets targets;
    /// How far ICP's zero is above ABP's.
    double abp_height_cm = 0;
    /// Whether the first ICP comes through a drain; absent leaves it to the device's channel.
    std::optional<bool> drain;
    DrainagePlan plan;
    bool operator==(const Care&) const = default;
};

/// What a stay of one age group starts from.
struct UnitDefaults {
    Targets targets;
    std::vector<AlarmRule> rules;
};

/// A stay that is not being monitored here.
struct OtherStay {
    std::filesystem::path session;
    Patient patient;
    /// Its title names the bed.
    RecordingInfo info;
    double end_s = 0;
    bool discharged = false;
};

/// The identifier has a stay already.
class SecondStay : public Error {
public:
    SecondStay(const std::string& message, OtherStay found, bool readmission)
        : Error(message), other(std::move(found)), may_readmit(readmission) {}

    OtherStay other;
    /// That stay is over, so this may be a new admission.
    bool may_readmit;
};

enum class StayState : std::uint8_t {
    None,
    Monitoring,
    Standby,
    /// Its source has ended or failed.
    Stopped,
};

struct StayStatus {
    /// When it changes, everything shown or typed so far belongs to another patient.
    int number = 0;
    StayState state = StayState::None;
    Patient patient;
    Care care;
    /// Until then, the age group is only assumed.
    bool admitted = false;
    /// The stay from before a restart, while nobody has said whether this is the same patient.
    std::optional<OtherStay> question;
    /// The bed's feed now gives another identifier than it did in that stay.
    bool feed_disagrees = false;
    /// The title of the source, which outlasts a discharge; empty if there has been none.
    std::string bed;
};

/// One patient at one bed, in one session from admission to discharge. GUI thread only. What is
/// refused throws Error, with a message for staff, and changes nothing.
class Stay {
public:
    virtual ~Stay() = default;
    [[nodiscard]] virtual StayStatus stay_status() const = 0;

    /// Starts an unnamed patient's stay on the source that was last used.
    virtual void begin_next(const Settings& settings) = 0;
    /// Also corrects an admission. Another age group brings its alarm limits. Throws SecondStay.
    virtual void admit(const Patient& patient, const Care& care, bool readmit) = 0;
    virtual void standby() = 0;
    /// Goes on after a gap; with other devices, if `source` names them.
    virtual void go_on(const std::string& source) = 0;
    virtual void discharge() = 0;

    /// Most of the work of going on with that stay, for another thread to do while monitoring goes
    /// on. Call it only once the patient is known to be the same.
    [[nodiscard]] virtual std::function<void()> preparation_for(const OtherStay& other) const = 0;
    /// Answers StayStatus::question. After No, it may ask about a later recording.
    virtual void answer(bool same_patient) = 0;
    /// Goes on with that stay, and adds to it what has been recorded of the unnamed patient.
    virtual void join(const OtherStay& other) = 0;

    /// Adds, changes or removes an event. `account`, unless it is empty, is logged as a correction.
    virtual void change_event(const store::EventEdit& edit, const std::string& account) = 0;

    /// These take the place of the stay's formulas, while recording and alarms go on.
    virtual void change_formulas(const Settings& formulas) = 0;

    [[nodiscard]] virtual UnitDefaults unit_defaults(AgeGroup age) const = 0;
    [[nodiscard]] virtual UnitDefaults factory_defaults(AgeGroup age) const = 0;
    /// For later admissions only.
    virtual void set_unit_defaults(AgeGroup age, const UnitDefaults& defaults) = 0;
};

}  // namespace monro
