#include "acquisition/replay/replay_source.h"
#include "tests/support/memory_recording.h"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

namespace monro::acquisition {
namespace {

struct ReplayLog final : SourceSink {
    void on_samples(const SampleBlock& block) override {
        EXPECT_GE(block.start_s, clock_s - 1e-6);
        log.on_samples(block);
    }
    void on_clock(double time_s) override { clock_s = time_s; }

    test::SampleLog log;
    double clock_s = 0;
};

TEST(Replay, SendsEverySampleAtItsTimeAndKeepsMissingOnesMissing) {
    std::vector<float> ramp(12'501);
    std::iota(ramp.begin(), ramp.end(), 0.0F);
    ramp[777] = kMissing;
    test::MemoryRecording recording;
    recording.add(Role::Icp, 62.5, ramp);
    const auto source = make_paced_source(recording.reader(33), kMaxSpeed, Origin::Replayed);
    ReplayLog sink;
    source->run({}, sink);
    EXPECT_EQ(source->describe().origin, Origin::Replayed);
    const test::SampleLog::Channel& played = sink.log.channels.at(0);
    ASSERT_EQ(played.values.size(), ramp.size());
    EXPECT_TRUE(std::isnan(played.values[777]));
    EXPECT_EQ(played.values.back(), 12'500);
    EXPECT_NEAR(played.times_s.back(), 200, 1e-9);
}

}  // namespace
}  // namespace monro::acquisition
