#include "acquisition/simulator/simulated_patient.h"

#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/result_log.h"
#include "tests/support/memory_recording.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numeric>

namespace monro::dsp {
namespace {

using acquisition::PatientSpec;
using acquisition::SimulatedPatient;

double mean_trend(const ResultLog& log, std::string_view name) {
    std::vector<double> values = log.trend(name);
    std::erase_if(values, [](double value) { return std::isnan(value); });
    EXPECT_GT(values.size(), log.rows.size() / 2) << name;
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double p2p1_error(PatientSpec spec, const Settings& settings = {}) {
    spec.duration_s = 300;
    double sum = 0;
    SimulatedPatient patient(spec, "",
                             [&](const acquisition::PatientTruth& truth) { sum += truth.p2p1; });
    const double measured = mean_trend(analyze_in_memory(patient, settings), "p2p1");
    const double error = measured - sum / (spec.duration_s * spec.rate_hz);
    fmt::print("P2/P1 error at {} mmHg{}: {:.3f}\n", spec.icp_mmhg,
               spec.evd ? " through a drain" : "", error);
    return error;
}

TEST(SimulatedPatient, P2P1IsMeasuredWithinATenthOfTheTruth) {
    for (const double icp_mmhg : {8.0, 18.0, 30.0}) {
        EXPECT_NEAR(p2p1_error({.icp_mmhg = icp_mmhg}), 0, 0.1);
        EXPECT_NEAR(p2p1_error({.icp_mmhg = icp_mmhg, .evd = true},
                               {{kEvdProfileSetting, load_profile_json("step-6")}}),
                    0, 0.1);
    }
}

TEST(SimulatedPatient, PrxTellsIntactFromImpairedReactivity) {
    SimulatedPatient intact({.duration_s = 1800});
    SimulatedPatient impaired({.duration_s = 1800, .impaired_reactivity = true});
    EXPECT_LT(mean_trend(analyze_in_memory(intact), "prx"), 0);
    EXPECT_GT(mean_trend(analyze_in_memory(impaired), "prx"), 0.5);
}

TEST(SimulatedPatient, APlateauWaveRaisesIcpAndItsPulse) {
    SimulatedPatient patient({.duration_s = 600, .plateau_waves = true});
    const ResultLog log = analyze_in_memory(patient);
    EXPECT_GT(log.reading(50, "icp").value, 40);
    EXPECT_GT(log.reading(50, "amp").value, 2 * log.reading(15, "amp").value);
}

TEST(SimulatedPatient, TheSeedAloneDecidesTheSamples) {
    const auto icp_of = [](std::uint32_t seed) {
        SimulatedPatient patient({.seed = seed, .duration_s = 20});
        test::SampleLog log;
        read_all(patient, log);
        return log.channels.at(0).values;
    };
    EXPECT_EQ(icp_of(7), icp_of(7));
    EXPECT_NE(icp_of(7), icp_of(8));
}

}  // namespace
}  // namespace monro::dsp
