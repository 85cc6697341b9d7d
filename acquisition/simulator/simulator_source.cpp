#include "acquisition/simulator/simulator_source.h"

#include "acquisition/replay/replay_source.h"
#include "acquisition/simulator/phantom.h"
#include "acquisition/simulator/simulated_patient.h"
#include "core/signal/resources.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <mutex>

namespace monro::acquisition {
namespace {

struct BuiltInPatient {
    const char* name;
    const char* description;
    PatientSpec spec;
};

/// A new trouble every 2 min, each for 1 min.
std::vector<InjectedFault> troubles_of_a_ward() {
    using enum InjectedFault::Kind;
    using enum SimulatedWave;
    std::vector<InjectedFault> faults{
        {.kind = Flat, .wave = Abp, .level = 18}, {.kind = Frozen, .wave = Icp},
        {.kind = Blocked, .wave = Icp},           {.kind = Swapped},
        {.kind = Rise, .wave = Icp, .level = 25}, {.kind = Arrest, .level = 9}};
    double from_s = 60;
    for (InjectedFault& fault : faults) {
        fault.from_s = from_s;
        fault.to_s = from_s + 60;
        from_s += 120;
    }
    return faults;
}

std::vector<Event> hours_of_care() {
    using namespace event_kind;
    const auto hours = [](double count) { return 3600 * count; };
    return {{.kind = kEvdProfile, .text = std::string(find_resource("evd/step-6.json").value())},
            {.kind = kSetting, .text = "evd.plan=closed"},
            {.time_s = hours(0.6), .kind = kNote, .text = "Suction"},
            {.time_s = hours(1.4), .kind = kDrainOpen},
            {.time_s = hours(1.5), .kind = kDrainClosed},
            {.time_s = hours(1.55), .kind = kDrainAuto},
            {.time_s = hours(2.1), .kind = kNote, .text = "Turn"},
            {.time_s = hours(2.6), .duration_s = 30, .kind = kDrained, .value = 3},
            {.time_s = hours(3.2), .kind = kNote, .text = "Suction"}};
}

const std::array<BuiltInPatient, 11>& built_in_patients() {
    static const std::array<BuiltInPatient, 11> patients{{
        {"default", "Normal ICP, intact reactivity", {}},
        {"impaired",
         "Raised ICP, low compliance, impaired reactivity",
         {.seed = 2, .icp_mmhg = 24, .impaired_reactivity = true}},
        {"plateau",
         "A plateau wave in every 30 min",
         {.seed = 3, .icp_mmhg = 16, .plateau_waves = true}},
        {"artefacts", "Flushes, motion, zeroing and disconnection", {.seed = 4, .artefacts = true}},
        {"evd",
         "ICP through a closed drain (profile step-6)",
         {.seed = 5, .icp_mmhg = 16, .evd = true}},
        {"open-drain",
         "A drain (profile step-6) that is open for 3 min in every 10",
         {.seed = 6, .icp_mmhg = 16, .evd = true, .drain_openings = true}},
        {"clamps",
         "An open drain, clamped hourly",
         {.seed = 10, .icp_mmhg = 19, .evd = true, .hourly_clamps = true}},
        {"cppopt",
         "Drifting ABP, with the best reactivity at a CPP of 75 mmHg",
         {.seed = 7, .icp_mmhg = 15, .optimal_cpp_mmhg = 75}},
        {"care",
         "The head raised and lowered and CSF drained, each with its event",
         {.seed = 8, .icp_mmhg = 18, .routine_care = true}},
        {"ward",
         "Faults of the lines, a rise of ICP and an arrest, to try the alarms",
         {.seed = 9, .faults = troubles_of_a_ward()}},
        {"tour",
         "A drain, care and an optimal CPP",
         {.seed = 11,
          .icp_mmhg = 15,
          .abp_mmhg = 98,
          .evd = true,
          .optimal_cpp_mmhg = 82,
          .events = hours_of_care()}},
    }};
    return patients;
}

constexpr const char* kPhantom = "phantom";

/// Unlike a replay it makes each sample when it is due, so that it can react to staff.
class LivePatient final : public Source {
public:
    LivePatient(SimulatedPatient patient, double speed, double history_s = 0)
        : patient_(std::move(patient)), speed_(speed), history_s_(history_s) {
        if (!(speed > 0)) {
            throw Error("the speed must be above 0");
        }
    }

    [[nodiscard]] RecordingInfo describe() const override { return patient_.info(); }
    void on_staff_event(const Event& event) override { patient_.on_staff_event(event); }

    void run(std::stop_token stop, SourceSink& sink) override {
        constexpr double longest_s = 2;
        // Short enough for a smooth sweep.
        const double slice_s = std::min(0.02 * speed_, longest_s);
        const auto start = std::chrono::steady_clock::now();
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any timer;
        for (auto slice = -static_cast<std::int64_t>(history_s_ / longest_s) + 1;
             !stop.stop_requested(); ++slice) {
            const double live_s = static_cast<double>(slice) * (slice < 0 ? longest_s : slice_s);
            timer.wait_until(lock, stop,
                             start + std::chrono::duration<double>(std::max(0.0, live_s) / speed_),
                             [] { return false; });
            const double time_s = history_s_ + live_s;
            if (!patient_.send_until(time_s, sink)) {
                break;
            }
            sink.on_clock(time_s);
        }
        for (const std::string& warning : patient_.warnings()) {
            sink.on_warning(warning);
        }
    }

private:
    SimulatedPatient patient_;
    double speed_;
    double history_s_;
};

}  // namespace

std::vector<SimulatorScenario> simulator_scenarios() {
    std::vector<SimulatorScenario> scenarios;
    scenarios.reserve(built_in_patients().size() + 1);
    for (const BuiltInPatient& patient : built_in_patients()) {
        scenarios.push_back({patient.name, patient.description});
    }
    scenarios.push_back({kPhantom, "A bench phantom: ICP in steps from 10 to 40 mmHg, with PPG"});
    return scenarios;
}

std::unique_ptr<Source> open_simulator(const std::string& scenario, double speed,
                                       double history_s) {
    if (scenario == kPhantom) {
        return make_paced_source(std::make_unique<Phantom>(), speed, Origin::Simulated);
    }
    std::string names;
    for (const BuiltInPatient& patient : built_in_patients()) {
        if (scenario.empty() || scenario == patient.name) {
            return std::make_unique<LivePatient>(
                SimulatedPatient(patient.spec, patient.description), speed, history_s);
        }
        names += std::string(patient.name) + ", ";
    }
    const std::vector<std::string> models = model::builtin_scenarios();
    std::error_code ignored;
    if (std::ranges::find(models, scenario) == models.end() &&
        !std::filesystem::exists(scenario, ignored)) {
        throw Error("simulator:" + scenario + ": no such scenario or file; choose from " + names +
                    kPhantom + ", or from `monro-cli model list`");
    }
    model::Scenario course = model::load_scenario(scenario);
    const std::string title = "Model: " + std::filesystem::path(scenario).stem().string();
    return std::make_unique<LivePatient>(SimulatedPatient({}, title, std::move(course)), speed);
}

}  // namespace monro::acquisition
