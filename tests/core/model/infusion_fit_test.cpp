#include "core/model/infusion/infusion_fit.h"

#include "core/model/infusion/amplitude_line.h"
#include "tests/support/memory_recording.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace monro::model {
namespace {

// Rout 15, E 0.2, p0 4 and baseline 10, with 1.5 mL/min from 300 s. `unrest` scales the pulses,
// slow waves and noise.
InfusionFit fit_test(double minutes, double unrest, double start_s = 300) {
    std::mt19937 random(1);
    std::normal_distribution<double> noise(0, 0.5);
    std::vector<float> icp(static_cast<std::size_t>((5 + minutes) * 60 * 20));
    for (std::size_t i = 0; i < icp.size(); ++i) {
        const double t = static_cast<double>(i) / 20;
        const double above = 1.9 * 6 / (0.4 + 1.5 * std::exp(-0.38 * std::max(0.0, t / 60 - 5)));
        const double waves = 0.1 * above * std::sin(7.3 * t) + 0.7 * std::sin(t / 9) +
                             0.4 * std::sin(t / 17) + noise(random);
        icp[i] = static_cast<float>(4 + above + unrest * waves);
    }
    test::MemoryRecording recording;
    recording.add(Role::Icp, 20, icp);
    return fit_infusion(*recording.reader(), 0, {1.5, start_s});
}

TEST(InfusionFit, RecoversACleanCurve) {
    const InfusionFit fit = fit_test(20, 0);
    EXPECT_NEAR(fit.rout.value, 15, 0.01);
    EXPECT_NEAR(fit.elastance.value, 0.2, 0.001);
    EXPECT_NEAR(fit.pvi.value, 11.51, 0.05);
    EXPECT_NEAR(fit.p0.value, 4, 0.05);
    EXPECT_NEAR(fit.baseline.value, 10, 0.01);
}

TEST(InfusionFit, SeesThroughPulsesSlowWavesAndNoise) {
    const InfusionFit fit = fit_test(20, 1);
    EXPECT_NEAR(fit.rout.value, 15, 0.05 * 15);
    EXPECT_NEAR(fit.elastance.value, 0.2, 0.15 * 0.2);
    EXPECT_LT(fit.elastance.low, 0.2);
    EXPECT_GT(fit.elastance.high, 0.2);
    EXPECT_EQ(fit.note, "");
}

TEST(InfusionFit, LeavesOutAFlushAndGivesThePressureVolumeCurve) {
    std::vector<MeanPressure> means;
    for (int second = -295; second < 1200; second += 10) {
        const double icp = 4 + 11.4 / (0.4 + 1.5 * std::exp(-0.38 * std::max(0, second) / 60));
        means.push_back({second + 300.0, second == 205 ? 90 : icp});
    }
    const InfusionFit fit = fit_infusion(means, {1.5, 300});
    EXPECT_NEAR(fit.elastance.value, 0.2, 0.001);
    EXPECT_EQ(fit.note, "1 of 150 means were left out as artefacts");
    EXPECT_NEAR(fit.means.back().volume, std::log(28.45 / 6) / 0.2, 0.05);
    EXPECT_NEAR(fit.means.back().fitted_volume, fit.means.back().volume, 0.05);
    EXPECT_THROW(static_cast<void>(fit_infusion(means, {1.5, 300, HUGE_VAL, true})), Error);
}

TEST(InfusionFit, TakesTheLastInfusionFromTheEvents) {
    const auto rate = [](double time_s, double value) {
        return Event{.time_s = time_s, .kind = event_kind::kInfusion, .value = value};
    };
    EXPECT_EQ(last_infusion(std::vector{rate(1, 0)}), Infusion());
    EXPECT_EQ(last_infusion(std::vector{rate(1, 2), rate(2, 0), rate(3, 1), rate(4, 1), rate(5, 0),
                                        rate(6, 0)}),
              (Infusion{1, 3, 5}));
    EXPECT_TRUE(last_infusion(std::vector{rate(0, 1), rate(900, 1.5)}).follows_another);
    EXPECT_TRUE(last_infusion(std::vector{rate(0, 1), rate(900, 0), rate(910, 3), rate(920, 2)})
                    .follows_another);
    EXPECT_FALSE(
        last_infusion(std::vector{rate(0, 1), rate(900, 0), rate(1600, 2)}).follows_another);
}

TEST(InfusionFit, FitsTheAmplitudeLineOnlyOverARangeOfIcp) {
    const std::vector<double> amplitude{1, kNoValue, 3, 5};
    EXPECT_NEAR(fit_amplitude_line(std::vector{10.0, 15.0, 20.0, 30.0}, amplitude).slope, 0.2,
                1e-9);
    EXPECT_TRUE(
        std::isnan(fit_amplitude_line(std::vector{10.0, 10.0, 11.0, 12.0}, amplitude).slope));
}

TEST(InfusionFit, SaysWhenTheDataCannotTell) {
    EXPECT_NE(fit_test(2.5, 1).note.find("cannot separate"), std::string::npos);
    EXPECT_THROW(fit_test(20, 1, 5000), Error);
}

TEST(InfusionFit, SaysThatAnEarlierRiseMayNotHavePassed) {
    // Rout 15: 15 min at 1.5 mL/min, and after the pause 20 min at 1.
    const auto second_test = [](int pause_s) {
        std::vector<MeanPressure> means;
        double icp = 10;
        for (int second = 0; second < 2700 + pause_s; ++second) {
            const double rate = second < 600              ? 0
                                : second < 1500           ? 1.5
                                : second < 1500 + pause_s ? 0
                                                          : 1;
            icp += 0.2 * (icp - 4) * (rate + (10 - icp) / 15) / 60;
            if (second % 10 == 5) {
                means.push_back({1.0 * second, icp});
            }
        }
        return fit_infusion(means, {1, 1500.0 + pause_s});
    };
    EXPECT_LT(second_test(1800).rout.high, 15);
    EXPECT_TRUE(second_test(1800).note.starts_with("ICP may not have come to rest"));
    EXPECT_NEAR(second_test(4200).rout.value, 15, 0.05);
    EXPECT_EQ(second_test(4200).note, "");
}

}  // namespace
}  // namespace monro::model
