#include "core/model/csf/what_if.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace monro::model {
namespace {

// The model's own healthy adult.
const RestingPatient kHealthyAdult{.icp = {10, 9, 11},
                                   .stiffness = {1, 0.7, 1.4},
                                   .elastance = 0.1,
                                   .rout = {8.57, 6, 12},
                                   .posture_gain = {1, 0.8, 1.2}};

TEST(WhatIf, NothingChangesWithoutAnIntervention) {
    RestingPatient shunted = kHealthyAdult;
    shunted.valve = Valve();
    for (const RestingPatient& patient : {kHealthyAdult, shunted}) {
        const WhatIf forecast = forecast_what_if(patient, {.valve = patient.valve});
        EXPECT_EQ(forecast.minutes.back(), 30);
        EXPECT_NEAR(forecast.icp.back(), 10, 1e-3);
        EXPECT_NEAR(forecast.low.back(), 9, 1e-3);
    }
}

TEST(WhatIf, SittingUpGivesThePublishedPressures) {
    EXPECT_NEAR(forecast_what_if(kHealthyAdult, {.head_deg = 90}).icp.back(), -5.09, 0.05);
    const WhatIf siphoned = forecast_what_if(kHealthyAdult, {.head_deg = 90, .valve = Valve()});
    EXPECT_NEAR(siphoned.icp.back(), -22.2, 0.2);
    EXPECT_NEAR(forecast_what_if(kHealthyAdult,
                                 {.head_deg = 90, .valve = parse_valve("gravitational").valve})
                    .icp.back(),
                -12.4, 0.3);
}

TEST(WhatIf, DrainedVolumeLowersIcpUntilItIsFormedAgain) {
    const WhatIf forecast = forecast_what_if(kHealthyAdult, {.drained_ml = 2});
    EXPECT_NEAR(std::ranges::min(forecast.icp), 10 * std::exp(-0.1 * 2), 0.3);
    EXPECT_NEAR(forecast.icp.back(), 10, 0.1);
    EXPECT_LT(forecast.low[6], forecast.icp[6] - 1.1);
}

}  // namespace
}  // namespace monro::model
