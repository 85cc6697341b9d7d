#include "acquisition/simulator/simulated_patient.h"
#include "core/signal/error.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pulse/peak_model.h"
#include "tests/dsp/beats/pulse_train.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <random>

namespace monro::test {
namespace {

std::vector<float> icp_with_peaks(std::array<double, 3> heights) {
    return PulseTrain{.gain = [](double) { return 4.0; }, .heights = heights}.samples();
}

TEST(Peaks, TheClassFollowsTheOrderOfTheHeights) {
    for (const auto& [heights, shape] :
         {std::pair(std::array{1.0, 0.7, 0.5}, 1), {{1, 1.2, 0.7}, 2}, {{1, 1.4, 1.25}, 3}}) {
        const dsp::ResultLog log = analysis_of(Role::Icp, 125, icp_with_peaks(heights));
        EXPECT_EQ(log.reading(4, "shape_class").value, shape);
        const double p1_ms = log.reading(4, "p1_latency_ms").value;
        EXPECT_NEAR(p1_ms, 135, 25);
        EXPECT_NEAR(log.reading(4, "p2_latency_ms").value - p1_ms, 125, 18);
        EXPECT_NEAR(log.reading(4, "p3_latency_ms").value - p1_ms, 260, 20);
        const double ttp_ms = log.reading(4, "ttp_ms").value;
        EXPECT_NEAR(ttp_ms, log.reading(4, shape == 1 ? "p1_latency_ms" : "p2_latency_ms").value,
                    3);
        EXPECT_NEAR(log.reading(4, "rise_slope").value * ttp_ms / 1000, log.reading(4, "mwa").value,
                    0.2);
        EXPECT_FLOAT_EQ(log.beats.at(55).features[*dsp::result_layout().find_beat_feature("p2p1")],
                        static_cast<float>(log.reading(4, "p2p1").value));
    }
}

TEST(Peaks, AThirdPeakIsNotOvershotAtLowIcp) {
    acquisition::SimulatedPatient patient({.duration_s = 50, .icp_mmhg = 8});
    EXPECT_NEAR(dsp::analyze_in_memory(patient).reading(3, "p3_latency_ms").value, 389, 20);
}

TEST(Peaks, ARoundedPulseHasAClassButNoRatio) {
    const dsp::ResultLog log = analysis_of(
        Role::Icp, 125, sampled_function(60, 125, [](double t) {
            return 30 + 8 * std::pow(std::sin(std::numbers::pi *
                                              std::pow(std::fmod(t, 0.85) / 0.85, 0.65)),
                                     1.3);
        }));
    EXPECT_EQ(log.reading(4, "p2p1").note, "rounded pulse");
    EXPECT_EQ(log.reading(4, "shape_class").value, 4);
    EXPECT_NEAR(log.reading(4, "ttp_ms").value, 850 * std::pow(0.5, 1 / 0.65), 20);
}

TEST(Peaks, NoiseLowersTheConfidence) {
    std::vector<float> samples = icp_with_peaks({1, 0.9, 0.7});
    const double clean = analysis_of(Role::Icp, 125, samples).reading(4, "p2p1_confidence").value;
    std::mt19937 random(1);
    for (float& sample : samples) {
        sample += static_cast<float>(random() % 250) / 100;
    }
    const double noisy = analysis_of(Role::Icp, 125, samples).reading(4, "p2p1_confidence").value;
    EXPECT_LE(clean, 1);
    EXPECT_GT(noisy, 0);
    EXPECT_LT(noisy, 0.95 * clean);
}

TEST(Peaks, AModelFileIsCheckedBeforeUse) {
    const std::string text = read_file(source_path("resources/pulse/peak-model.txt"));
    TempFolder folder;
    EXPECT_NO_THROW((void)dsp::PeakModel::load(folder.write("whole.txt", text)));
    for (const std::string& bad : {text.substr(0, 9000), std::string("2 207 20 800"),
                                   std::string("1 9 20 800"), std::string("#"), std::string()}) {
        EXPECT_THROW((void)dsp::PeakModel::load(folder.write("bad.txt", bad)), Error);
    }
}

}  // namespace
}  // namespace monro::test
