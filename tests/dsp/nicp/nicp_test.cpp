#include "acquisition/simulator/phantom.h"
#include "dsp/nicp/nicp_training.h"
#include "tests/dsp/indices/made_signals.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace monro::test {
namespace {

TEST(Nicp, AStoredModelRunsOnASineAndStopsOutsideItsRange) {
    const auto path = source_path("tests/fixtures/nicp-model-1.json");
    const std::string json = dsp::NicpModel::load(path).to_json();
    EXPECT_EQ(json + '\n', read_file(path));
    MemoryRecording recording;
    recording.add(Role::Ppg, 100, sampled_function(120, 100, [](double t) {
                      return 5 + (t < 60 ? 1 : 1.9) * unit_sine(1.25, t);
                  }));
    const dsp::ResultLog log = indices_of(recording, {{"nicp.model", json}});
    EXPECT_NEAR(log.reading(3, "ppg_amplitude").value, 2, 0.02);
    for (const char* half_period : {"ppg_width", "ppg_rise", "ppg_decay"}) {
        EXPECT_NEAR(log.reading(3, half_period).value, 0.4, 0.01);
    }
    EXPECT_NEAR(log.reading(3, "ppg_upslope").value, 2.5 * std::numbers::pi, 0.1);
    EXPECT_NEAR(log.reading(3, "icp_estimate").value, 15, 0.2);
    EXPECT_EQ(log.reading(3, "icp_estimate").note, "estimate");
    EXPECT_EQ(log.reading(9, "icp_estimate").note, "outside the training range");
    EXPECT_EQ(indices_of(recording).reading(3, "icp_estimate").note, "no model");
}

TEST(Nicp, RefusesNewerModelsAndTooLittleData) {
    std::string json = dsp::NicpModel{}.to_json();
    json[json.rfind('1')] = '2';
    for (const std::string& bad : {json, std::string("[1]"), std::string("{")}) {
        EXPECT_THROW((void)dsp::NicpModel::from_json(bad), Error);
    }
    const std::vector<dsp::NicpWindow> steady(100, {.icp = 10});
    EXPECT_THROW((void)dsp::train_nicp({}, 3, dsp::NicpSplit::Blocks), Error);
    EXPECT_THROW((void)dsp::train_nicp(steady, 3, dsp::NicpSplit::Blocks), Error);
}

TEST(Nicp, RecoversALinearLawDespiteAnOutlierAndAdmitsWhenThereIsNone) {
    std::mt19937 random(1);
    const auto uniform = [&] { return static_cast<double>(random() % 1000) / 1000; };
    std::vector<dsp::NicpWindow> windows(200);
    for (dsp::NicpWindow& window : windows) {
        std::ranges::generate(window.features, uniform);
        window.icp = 12 + 20 * window.features[0] - 5 * window.features[4];
    }
    windows[7].features[0] = 50;
    const dsp::NicpTraining training = dsp::train_nicp(windows, 5, dsp::NicpSplit::Blocks);
    EXPECT_EQ(training.outliers, 1);
    EXPECT_NEAR(training.model.intercept, 12, 1e-4);
    EXPECT_NEAR(training.model.coefficients[4], -5, 1e-4);
    EXPECT_LT(training.held_out.rmse, 1e-4);
    for (dsp::NicpWindow& window : windows) {
        window.icp = 10 + 20 * uniform();
    }
    EXPECT_FALSE(dsp::train_nicp(windows, 3, dsp::NicpSplit::Paper).held_out.beats_constant());
}

TEST(Nicp, AModelOfOnePhantomRunFollowsAnother) {
    acquisition::Phantom first({.rate_hz = 50});
    acquisition::Phantom second({.seed = 2, .rate_hz = 50});
    const dsp::NicpModel model =
        dsp::train_nicp(dsp::read_nicp_windows(first, {}), 3, dsp::NicpSplit::Blocks).model;
    const dsp::NicpAgreement score =
        dsp::agreement_of(dsp::read_nicp_windows(second, {{"nicp.model", model.to_json()}}));
    EXPECT_GT(score.windows, 125);
    EXPECT_LT(score.rmse, 3);
}

TEST(Nicp, ThePhantomHoldsEachStepForAMinute) {
    for (const auto& [time_s, icp] :
         {std::pair(0.0, 10.0), {60, 10}, {75, 11}, {90, 12}, {1400, 40}, {1440, 38}, {2700, 10}}) {
        EXPECT_NEAR(acquisition::phantom_icp(time_s), icp, 1e-9);
    }
    acquisition::Phantom phantom({.duration_s = 150});
    const dsp::ResultLog log = dsp::analyze_in_memory(phantom);
    EXPECT_NEAR(log.reading(12, "icp_reference").value, 12, 0.05);
    EXPECT_NEAR(log.reading(12, "hr").value, 80, 0.5);
    EXPECT_NEAR(log.reading(12, "abp").value, 110, 5);
    EXPECT_TRUE(log.findings.empty());
}

}  // namespace
}  // namespace monro::test
