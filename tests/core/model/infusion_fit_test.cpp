#include "core/model/infusion/infusion_fit.h"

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

TEST(InfusionFit, SaysWhenTheDataCannotTell) {
    EXPECT_NE(fit_test(2.5, 1).note.find("cannot separate"), std::string::npos);
    EXPECT_THROW(fit_test(20, 1, 5000), Error);
}

}  // namespace
}  // namespace monro::model
