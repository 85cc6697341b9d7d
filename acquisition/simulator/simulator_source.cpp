#include "acquisition/simulator/simulator_source.h"

#include "acquisition/replay/replay_source.h"
#include "acquisition/simulator/simulated_patient.h"

#include <array>

namespace monro::acquisition {
namespace {

struct BuiltInPatient {
    const char* name;
    const char* description;
    PatientSpec spec;
};

constexpr std::array<BuiltInPatient, 5> kPatients{{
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
}};

}  // namespace

std::vector<SimulatorScenario> simulator_scenarios() {
    std::vector<SimulatorScenario> scenarios;
    scenarios.reserve(kPatients.size());
    for (const BuiltInPatient& patient : kPatients) {
        scenarios.push_back({patient.name, patient.description});
    }
    return scenarios;
}

std::unique_ptr<Source> open_simulator(const std::string& scenario, double speed) {
    std::string names;
    for (const BuiltInPatient& patient : kPatients) {
        if (scenario.empty() || scenario == patient.name) {
            return make_paced_source(
                std::make_unique<SimulatedPatient>(patient.spec, patient.description), speed,
                Origin::Simulated);
        }
        names += (names.empty() ? "" : ", ") + std::string(patient.name);
    }
    throw Error("simulator:" + scenario + ": no such scenario; choose from " + names);
}

}  // namespace monro::acquisition
