#pragma once

#include "app/live/live_recording.h"

namespace monro::app {

/// What a bed keeps outside its sessions. This one keeps nothing past the program's end.
class BedMemory {
public:
    virtual ~BedMemory() = default;
    /// Where a stay goes whose request names no session.
    [[nodiscard]] virtual std::filesystem::path sessions_folder() const { return "."; }
    /// Absent for the factory's.
    [[nodiscard]] virtual std::optional<UnitDefaults> defaults(AgeGroup /*age*/) const {
        return std::nullopt;
    }
    virtual void keep_defaults(AgeGroup /*age*/, const UnitDefaults& /*defaults*/) {}
    /// The request that would go on with a stay after a restart, until that stay is forgotten. Any
    /// thread may call this one.
    virtual void keep_stay(const MonitorRequest& /*request*/) {}
    virtual void forget_stay(const std::filesystem::path& /*session*/) {}
};

/// The stays of one bed, one after another, each as a series of live recordings.
class BedStay final : public Stay {
public:
    /// `memory` must outlive it.
    explicit BedStay(BedMemory& memory) : memory_(memory) {}

    /// As LiveParts::speaker.
    std::function<void(AlarmPriority)> speaker;
    /// Changes to the unit's alarm limits, for every stay that begins here.
    std::vector<std::string> alarm_overrides;

    /// As Monitor::start.
    void start(MonitorRequest request);
    /// Asks whether the patient who is monitored next is that of this stay. Does nothing if the
    /// stay cannot be read or has ended.
    void ask_about(const MonitorRequest& earlier);
    void set_rules(const std::vector<AlarmRule>& rules);

    /// Null without a stay.
    [[nodiscard]] LiveRecording* recording() const { return recording_.get(); }
    [[nodiscard]] int runs() const { return runs_; }
    [[nodiscard]] std::vector<AlarmEpisode> recent_alarms() const;
    [[nodiscard]] std::vector<AlarmRule> starting_rules(AgeGroup age) const;

    [[nodiscard]] StayStatus stay_status() const override;
    void begin_next(const Settings& settings) override;
    void admit(const Patient& patient, const Care& care, bool readmit) override;
    void standby() override;
    void go_on(const std::string& source) override;
    void discharge() override;
    [[nodiscard]] std::function<void()> preparation_for(const OtherStay& other) const override;
    void answer(bool same_patient) override;
    void join(const OtherStay& other) override;
    void change_event(const store::EventEdit& edit, const std::string& account) override;
    void change_formulas(const Settings& formulas) override;
    [[nodiscard]] UnitDefaults unit_defaults(AgeGroup age) const override;
    [[nodiscard]] UnitDefaults factory_defaults(AgeGroup age) const override;
    void set_unit_defaults(AgeGroup age, const UnitDefaults& defaults) override;

private:
    struct Question {
        OtherStay stay;
        /// It lists what has been recorded since.
        MonitorRequest request;
        /// What its devices logged.
        std::vector<Event> links;
    };

    [[nodiscard]] LiveRun& present() const;
    /// The request that goes on with the present stay.
    [[nodiscard]] MonitorRequest continuation() const;
    [[nodiscard]] std::unique_ptr<LiveRecording> record(
        const MonitorRequest& request, std::unique_ptr<acquisition::Source> source = {},
        std::vector<Event> device_memos = {}) const;
    void adopt(std::unique_ptr<LiveRecording> recording, bool another_stay);
    void switch_to(const MonitorRequest& request, bool another_stay);
    /// The request that goes on with that stay, and what staff must be told of it.
    [[nodiscard]] std::pair<MonitorRequest, std::string> joining(const OtherStay& other) const;
    void go_on_somehow();
    void refuse_second_stay(const std::string& identifier, bool readmit) const;
    void remember();
    void withdraw_question();
    /// Returns why the discharge could not be stored; empty if it was.
    std::string end_stay();

    BedMemory& memory_;
    std::unique_ptr<LiveRecording> recording_;
    std::optional<Question> question_;
    /// Of the stay's earlier recordings.
    std::vector<AlarmEpisode> earlier_alarms_;
    MonitorRequest last_source_;
    std::string bed_;
    bool standby_ = false;
    int stays_ = 0;
    int runs_ = 0;
};

}  // namespace monro::app
