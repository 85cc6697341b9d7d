#include "core/signal/error.h"
#include "dsp/indices/reactivity_curve.h"
#include "dsp/spectrum/transfer_function.h"
#include "tests/dsp/indices/made_signals.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace monro::test {
namespace {

TEST(Indices, SlowAndRespiratoryWavesHaveTheirAmplitudes) {
    MemoryRecording recording;
    recording.add(Role::Icp, 50, sampled_function(700, 50, [](double t) {
                      return 15 + 3 * unit_sine(0.02, t) + unit_sine(0.25, t) + unit_sine(1.2, t);
                  }));
    const dsp::ResultLog log = indices_of(recording);
    EXPECT_NEAR(log.reading(65, "slow_amp").value, 3, 0.05);
    EXPECT_NEAR(log.reading(65, "resp_amp").value, 1, 0.02);
    EXPECT_NEAR(log.reading(65, "resp_rate").value, 15, 0.1);
    EXPECT_EQ(log.reading(5, "slow_amp").note, "collecting, 4 min left");
}

TEST(Indices, OnlyALastingRiseIsAPlateauWaveButAllAddToTheDose) {
    MemoryRecording recording;
    recording.add(Role::Icp, 1, sampled_function(3600, 1, [](double t) {
                      return (t >= 600 && t < 1200) || (t >= 2400 && t < 2520) ? 52 : 12;
                  }));
    const dsp::ResultLog log = indices_of(recording);
    const Figure& burden = log.figures.at("burden");
    EXPECT_NEAR(burden.value("icp_dose"), 30 * 0.2, 1e-9);
    EXPECT_NEAR(burden.value("icp_above"), 20, 1e-9);
    EXPECT_TRUE(std::isnan(burden.value("cpp_dose")));
    ASSERT_EQ(burden.value("plateau_waves"), 1);
    const auto wave = std::ranges::find(log.findings, event_kind::kPlateauWave, &Event::kind);
    EXPECT_EQ(wave->time_s, 600);
    EXPECT_EQ(wave->duration_s, 600);
    const Figure& map = log.figures.at("intensity_duration");
    for (std::size_t i = 0; i < map.curve("episodes").size(); ++i) {
        const double longest = map.curve("icp_mmhg")[i] <= 12 ? 60 : 10;
        EXPECT_EQ(map.curve("episodes")[i], map.curve("minutes")[i] <= longest ? 1 : 0);
    }
}

TEST(Indices, ReactivityCurveFindsAVertexOnlyInsideTheData) {
    const auto fitted = [](double optimum) {
        dsp::ReactivityBins bins;
        for (int cpp = 52; cpp < 100; cpp += 5) {
            bins.add(cpp, -0.2 + 0.002 * (cpp - optimum) * (cpp - optimum));
        }
        return bins.fit({0.03, 0.2, 0.2});
    };
    EXPECT_NEAR(fitted(71).optimum, 71, 1e-9);
    EXPECT_NEAR(fitted(71).crossing(0.25, -1), 71 - std::sqrt((std::atanh(0.25) + 0.2) / 0.002),
                1e-9);
    EXPECT_TRUE(std::isnan(fitted(105).optimum));
}

TEST(Indices, TransferOfAScaledCopyIsItsScale) {
    std::mt19937 random(1);
    std::normal_distribution<double> noise(90, 3);
    const std::vector<float> abp = sampled_function(300, 10, [&](double) { return noise(random); });
    std::vector<float> cbfv = abp;
    for (float& value : cbfv) {
        value /= 2;
    }
    const dsp::TransferFunction result = dsp::analyse_transfer(abp, cbfv, 10);
    EXPECT_EQ(result.windows, 5);
    EXPECT_NEAR(result.bands[2].gain, 0.5, 1e-6);
    EXPECT_NEAR(result.bands[2].phase_deg, 0, 1e-3);
    EXPECT_THROW((void)dsp::analyse_transfer(std::span(abp).first(1500), cbfv, 10), Error);
    cbfv[7] = kMissing;
    EXPECT_THROW((void)dsp::analyse_transfer(abp, cbfv, 10), Error);
}

TEST(Indices, CppoptCountsDownOnlyWhileDataComeInUnbroken) {
    const auto cppopt_at_end = [](double seconds) {
        MemoryRecording recording;
        // 8 min in every 2 h, and all from 6 h on.
        recording.add(Role::Icp, 1, sampled_function(seconds, 1, [](double t) {
                          return std::fmod(t, 7200) < 480 || t > 21600 ? 14 + std::sin(t / 11)
                                                                       : kNoValue;
                      }));
        recording.add(Role::Abp, 1, sampled_function(seconds, 1, [](double t) {
                          return 90 + 3 * std::sin(t / 13);
                      }));
        const dsp::ResultLog log = indices_of(recording);
        return log.reading(log.rows.size() - 2, "cppopt").status.without_countdown();
    };
    EXPECT_EQ(cppopt_at_end(14400 + 480), Cause::NoValidData);
    EXPECT_EQ(cppopt_at_end(21600 + 1500), Cause::Collecting);
}

}  // namespace
}  // namespace monro::test
