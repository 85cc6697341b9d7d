#include "core/model/circulation/cerebral_flow.h"

#include "core/model/scenario/table.h"
#include "tests/support/memory_recording.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace monro::model {
namespace {

RunTable flow_from(const test::MemoryRecording& recording, const Model& model, double step_s) {
    RunTable table{.names = flow_variables(model)};
    table.outcome = estimate_cerebral_flow(
        *recording.reader(), standard_scenario(model), {.step_s = step_s},
        [&](double time_s, std::span<const double> values) { table.add(time_s, values); });
    return table;
}

TEST(CerebralFlow, FollowsTheAutoregulationCurve) {
    for (const float abp : {96.F, 60.F, 35.F}) {
        test::MemoryRecording recording;
        recording.add(Role::Abp, 1, std::vector<float>(20, abp));
        // The blood that the arteries lose is in the veins.
        const auto arterial = [](double pressure) {
            return 1318 / (1 + std::exp(-0.02005 * pressure));
        };
        const double veins = 8536 / (1 + std::exp(-0.04267 * 2)) + arterial(96) - arterial(abp);
        const double venous = std::log(veins / (8536 - veins)) / 0.04267;
        EXPECT_NEAR(flow_from(recording, circulation_model(), 1).column("cerebral_flow").back(),
                    1035 * 1.0001 / (1 + 1e-4 * std::exp(-0.15 * (abp - venous - 94))), 1)
            << abp;
    }
}

TEST(CerebralFlow, TheModelsOwnAbpGivesItsOwnFlowBack) {
    Scenario beating = load_scenario("whole-body-pulse");
    beating.set_times(12, 0.01);
    const RunTable own = run_to_table(beating);
    test::MemoryRecording recording;
    recording.add(Role::Abp, 100, {own.column("abp").begin(), own.column("abp").end()});
    const RunTable estimated = flow_from(recording, whole_body_model(), 0.01);
    for (std::size_t row = 1000; row < 1200; ++row) {
        ASSERT_NEAR(estimated.column("cerebral_inflow")[row], own.column("cerebral_inflow")[row],
                    15);
    }
}

TEST(CerebralFlow, WithholdsItWhereAbpIsZeroedMissingOrMarked) {
    std::vector<float> abp(40, 90);
    abp[10] = 0;
    abp[20] = kMissing;
    test::MemoryRecording recording{.events = {{30, 1, event_kind::kArtefact}}};
    recording.add(Role::Abp, 1, abp);
    const RunTable table = flow_from(recording, whole_body_model(), 1);
    ASSERT_EQ(table.time_s.size(), 40U);
    for (std::size_t row = 0; row < 40; ++row) {
        const double flow = table.column("cerebral_flow")[row];
        EXPECT_TRUE(row > 0 && row % 10 == 0 ? std::isnan(flow) : std::abs(flow - 1031) < 2) << row;
    }
}

TEST(CerebralFlow, RefusesARecordingWithoutAbp) {
    test::MemoryRecording recording;
    recording.add(Role::Icp, 1, {10, 10});
    EXPECT_THROW(flow_from(recording, whole_body_model(), 1), Error);
}

}  // namespace
}  // namespace monro::model
