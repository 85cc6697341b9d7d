#include "acquisition/simulator/simulated_patient.h"
#include "acquisition/simulator/simulator_source.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

namespace monro::acquisition {
namespace {

constexpr double kPatientHz = 125;

/// Runs a simulator to a time, entering events as staff would.
class Ward final : public SourceSink {
public:
    Ward(const std::string& scenario, double seconds, std::vector<Event> entries = {})
        : source_(open_simulator(scenario, HUGE_VAL)),
          seconds_(seconds),
          entries_(std::move(entries)) {
        source_->run(stop_.get_token(), *this);
    }

    void on_samples(const SampleBlock& block) override { log.on_samples(block); }
    void on_event(const Event& event) override { log.on_event(event); }
    void on_warning(const std::string& message) override { warning = message; }
    void on_clock(double time_s) override {
        for (; !entries_.empty() && entries_.front().time_s <= time_s;
             entries_.erase(entries_.begin())) {
            source_->on_staff_event(entries_.front());
        }
        if (time_s >= seconds_) {
            stop_.request_stop();
        }
    }

    [[nodiscard]] std::span<const float> wave(double from_s, double seconds,
                                              ChannelId channel = 0) const {
        return std::span(log.channels.at(channel).values)
            .subspan(static_cast<std::size_t>(from_s * kPatientHz),
                     static_cast<std::size_t>(seconds * kPatientHz));
    }
    [[nodiscard]] double mean(double from_s, double seconds, ChannelId channel = 0) const {
        const auto part = wave(from_s, seconds, channel);
        return std::accumulate(part.begin(), part.end(), 0.0) / static_cast<double>(part.size());
    }
    [[nodiscard]] double swing(double from_s, ChannelId channel = 0) const {
        const auto [low, high] = std::ranges::minmax(wave(from_s, 1, channel));
        return high - low;
    }

    test::SampleLog log;
    std::string warning;

private:
    std::unique_ptr<Source> source_;
    double seconds_;
    std::vector<Event> entries_;
    std::stop_source stop_;
};

Event entry(double time_s, const char* kind, double value = kNoValue) {
    return {.time_s = time_s, .kind = kind, .value = value};
}

TEST(Simulator, GivesTheSameSamplesLiveAndAsAReader) {
    SimulatedPatient patient({.duration_s = 20});
    test::SampleLog read;
    read_all(patient, read);
    EXPECT_EQ(Ward("", 20).log.channels[0].values, read.channels[0].values);
}

TEST(Simulator, ReactsToHeadAngleAndDrainage) {
    const Ward alone("default", 80);
    const Ward raised("default", 80, {entry(20, event_kind::kHeadAngle, 30)});
    const Ward drained("default", 80, {entry(20, event_kind::kDrained, 3)});
    EXPECT_EQ(raised.mean(0, 20), alone.mean(0, 20));
    EXPECT_NEAR(raised.mean(60, 10) - alone.mean(60, 10), -6, 0.1);
    EXPECT_NEAR(drained.mean(27, 4) - alone.mean(27, 4), 8 * std::expm1(-0.2 * 3), 0.15);
}

TEST(Simulator, FollowsMarmarousCurveUnderAnInfusion) {
    const Ward alone("default", 320);
    const Ward infused("default", 320, {entry(10, event_kind::kInfusion, 1.5)});
    const double inflow = 1.5 + 8.0 / 15;
    EXPECT_NEAR(infused.mean(305, 10) - alone.mean(305, 10),
                inflow * 8 / (8.0 / 15 + 1.5 * std::exp(-0.2 * inflow * 5)) - 8, 0.2);
}

TEST(Simulator, AnOpenDrainShrinksThePulseAndLowersIcp) {
    const Ward ward("open-drain", 460);
    EXPECT_LT(ward.swing(250), 0.35 * ward.swing(230));
    EXPECT_GT(ward.swing(440), 0.6 * ward.swing(230));
    EXPECT_LT(ward.mean(360, 60), ward.mean(120, 120) - 2);
    EXPECT_TRUE(ward.log.events.empty());

    const Ward opened("evd", 60,
                      {entry(20, event_kind::kDrainOpen), entry(40, event_kind::kDrainClosed)});
    EXPECT_LT(opened.swing(30), 0.35 * opened.swing(10));
    EXPECT_GT(opened.swing(50), 0.6 * opened.swing(10));
}

TEST(Simulator, FollowsAScenarioFileAndEntersItsEvents) {
    test::TempFolder folder;
    const auto file = folder.write("sit.json", R"({"model": "csf", "duration_s": 300, "sample_s": 1,
        "events": [{"time_s": 200, "ramp_s": 5, "set": {"trunk_deg": 90, "head_deg": 90}}]})");
    const Ward ward(file.string(), 420);
    EXPECT_NEAR(ward.mean(0, 200), 10, 0.3);
    EXPECT_NEAR(ward.mean(210, 200), -5.09, 0.3);
    ASSERT_EQ(ward.log.events.size(), 2U);
    EXPECT_EQ(ward.log.events[1].kind, event_kind::kHeadAngle);
    EXPECT_EQ(ward.log.events[1].time_s, 200);
    EXPECT_EQ(ward.log.events[1].value, 90);
}

TEST(Simulator, LosesItsPulseInArrestAndEndsAtCollapse) {
    const Ward arrest("arrest", 60);
    EXPECT_NEAR(arrest.mean(50, 10, 1), 6.94, 0.1);
    EXPECT_LT(arrest.swing(50, 1), 1);

    const Ward bled("haemorrhage", 3000);
    EXPECT_NEAR(bled.mean(1195, 10, 1), 54.4, 3);
    EXPECT_TRUE(bled.warning.starts_with("circulatory collapse")) << bled.warning;
    EXPECT_NEAR(bled.log.channels[0].times_s.back(), 1760, 30);
}

TEST(Simulator, RefusesAnUnknownScenario) {
    EXPECT_THROW(static_cast<void>(open_simulator("absent", 1)), Error);
}

}  // namespace
}  // namespace monro::acquisition
