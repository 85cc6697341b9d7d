#include "acquisition/rig/open_rig.h"
#include "acquisition/rig/rig_emulator.h"
#include "core/model/scenario/table.h"
#include "core/model/shunt/rig_loop.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <iostream>

namespace monro::acquisition {
namespace {

using testing::HasSubstr;

/// Pulses throughout; sitting up at 10 s, a cough at 100 s, and lying down at 150 s.
model::Scenario bench_patient(double seconds) {
    model::Scenario patient = model::standard_scenario(model::csf_model());
    patient.set_times(seconds, 0.01);
    patient.set("pulse_volume", 1.14);
    patient.set("shunt", 1);
    for (const auto& [name, sitting] :
         {std::pair{"trunk_deg", 90.0}, {"head_deg", 90}, {"peritoneal", 16.7}}) {
        patient.add_change(10, 5, name, sitting);
        patient.add_change(150, 5, name, patient.get(name));
    }
    patient.add_change(100, 0.2, "cough", 1);
    patient.add_change(100.5, 0.3, "cough", 0);
    return patient;
}

struct BenchRun {
    BenchRun(const model::Scenario& patient, model::Rig& rig,
             const model::LoopSettings& settings = {}, const Progress& progress = {}) {
        result = model::run_patient_on_rig(
            patient, rig, settings,
            [&](double time_s, std::span<const double> values) { table.add(time_s, values); },
            progress);
    }

    model::RunTable table{.names = {model::kLoopVariables.begin(), model::kLoopVariables.end()}};
    model::LoopResult result;
};

/// An emulated rig whose feedback can fail, and which remembers what it was sent.
class FailingRig final : public model::Rig {
public:
    explicit FailingRig(double silent_from_s) : silent_from_s_(silent_from_s) {}

    void send(const model::SetPoint& point) override {
        rig_->send(point);
        unsafe_until_s = point == model::SetPoint() ? unsafe_until_s : now_s();
    }
    std::optional<model::RigFeedback> receive() override {
        const auto feedback = rig_->receive();
        return now_s() < silent_from_s_ ? feedback : std::nullopt;
    }
    double now_s() override { return rig_->now_s(); }
    void wait_until(double time_s) override { rig_->wait_until(time_s); }

    double unsafe_until_s = 0;

private:
    double silent_from_s_;
    std::unique_ptr<model::Rig> rig_ = open_rig({});
};

TEST(RigLoop, TracksThroughTheDelayAndAgreesWithThePureSimulation) {
    const model::Scenario patient = bench_patient(180);
    const BenchRun run(patient, *open_rig({}));
    std::cout << run.result.summary() << '\n';
    EXPECT_EQ(run.result.outcome.reason, "");
    EXPECT_GE(run.result.steps, 180'000);
    EXPECT_LE(run.result.tracking_error, 0.075);

    // What the rig measured, against a separate run that knows nothing of it.
    const model::RunTable pure = model::run_to_table(patient);
    ASSERT_GE(run.table.time_s.size(), 18'000U);
    double difference = 0;
    for (std::size_t row = 0; row < run.table.time_s.size(); ++row) {
        const double position = run.table.time_s[row] * 100;
        const auto before = std::min(static_cast<std::size_t>(position), pure.time_s.size() - 2);
        const double expected =
            std::lerp(pure.column("icp")[before], pure.column("icp")[before + 1],
                      position - static_cast<double>(before));
        difference += std::abs(run.table.column("icp_rig")[row] - expected);
    }
    EXPECT_LE(difference / static_cast<double>(run.table.time_s.size()), 0.075);
    EXPECT_LE(run.result.from_simulation, 0.02);
}

TEST(RigLoop, TheDelayShowsWhenItIsNotMadeUpFor) {
    const BenchRun run(bench_patient(9), *open_rig({}), {.delay_s = 0});
    // The pulse of 1.04 mmHg, once a second, is 25 ms and the rig's lag late.
    EXPECT_NEAR(run.result.tracking_error, 2 * 1.04 * 0.029, 0.01);
}

TEST(RigLoop, ThePatientAnswersTheRigsValveAndNotTheIdealOne) {
    const BenchRun run(bench_patient(60), *open_rig({.emulated_valve = {.opening = 60}}));
    EXPECT_NEAR(run.table.column("shunt_flow").back(), 0, 0.1);
    EXPECT_GT(run.table.column("icp").back(), run.table.column("icp_simulated").back() + 2);
}

TEST(RigLoop, GoesToTheSafeSetPointWhenFeedbackIsLost) {
    FailingRig rig(8);
    const BenchRun run(bench_patient(60), rig);
    EXPECT_TRUE(run.result.outcome.failed);
    EXPECT_EQ(run.result.outcome.reason, "no flow measurement for 100 ms");
    EXPECT_TRUE(run.result.left_safe);
    EXPECT_NEAR(rig.unsafe_until_s, 8.1, 0.011);
    EXPECT_NEAR(run.table.time_s.back(), run.result.outcome.time_s - 0.1, 0.011);
}

TEST(RigLoop, NeverLeavesTheSafeSetPointWithoutFeedback) {
    FailingRig rig(0);
    EXPECT_TRUE(BenchRun(bench_patient(60), rig).result.outcome.failed);
    EXPECT_EQ(rig.unsafe_until_s, 0);
}

TEST(RigLoop, EndsSafeWhenStoppedStalledOrAskedForTooMuch) {
    FailingRig rig(HUGE_VAL);
    const auto expect_end = [&](const model::Scenario& patient, const Progress& progress,
                                const char* reason) {
        EXPECT_THAT(BenchRun(patient, rig, {}, progress).result.outcome.reason, HasSubstr(reason));
        EXPECT_GT(rig.now_s(), rig.unsafe_until_s + 0.1) << reason;
    };
    expect_end(bench_patient(60), [](double done) { return done < 0.02; }, "stopped");
    expect_end(
        bench_patient(60),
        [&](double /*done*/) {
            rig.wait_until(rig.now_s() + 1);
            return true;
        },
        "fell over 0.5 s behind");
    model::Scenario bursting = bench_patient(60);
    bursting.add_change(1, 0, "peritoneal", 100);
    bursting.add_change(1, 1, "cough", 1);
    expect_end(bursting, {}, "is outside -60 to 120");
}

TEST(RigLoop, MeasuresAValvesCharacteristic) {
    const model::Valve unit = model::parse_valve("gravitational").valve;
    std::array<double, 2> peak{};
    const auto sink = [&](double /*time_s*/, std::span<const double> row) {
        double& highest = peak[row[3] > 45 ? 1 : 0];
        highest = std::max(highest, row[5]);
    };
    EXPECT_FALSE(model::run_characteristic_on_rig({}, *open_rig({.emulated_valve = unit}), {}, sink)
                     .outcome.failed);
    EXPECT_NEAR(peak[0], (30 - 8.54) / 4 + 5.0 / 60, 0.08);
    EXPECT_NEAR(peak[1], (30 - 16.98) / 4 + 5.0 / 60, 0.08);
}

TEST(RigProtocol, WritesTheDocumentedLines) {
    EXPECT_EQ(set_point_line({10, 1.8, 0, 0}), "$S,10.000,1.800,0.0,0.0*6B\n");
    EXPECT_EQ(feedback_line({0.35}), "$F,0.350*42\n");
}

TEST(RigProtocol, SkipsDamagedAndImpossibleLinesAtEveryCut) {
    const std::string stream = std::string(500, 'x') + "*\n$*\n$F,0.350*43\n$F,0.9" +
                               feedback_line({1, 12}) + feedback_line({500}) + set_point_line({}) +
                               "$F,0.350*42\r\n";
    for (std::size_t cut = 0; cut <= stream.size(); ++cut) {
        RigLineParser parser;
        std::vector<double> flows;
        for (const std::string& part : {stream.substr(0, cut), stream.substr(cut)}) {
            parser.feed(part);
            while (const auto feedback = parser.next_feedback()) {
                flows.push_back(feedback->flow);
            }
        }
        ASSERT_EQ(flows, (std::vector{1, 0.35})) << cut;
    }
}

}  // namespace
}  // namespace monro::acquisition
