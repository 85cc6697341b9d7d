#include "core/recording/span_reader.h"

#include "tests/support/memory_recording.h"

#include <gtest/gtest.h>

#include <numeric>

namespace monro {
namespace {

TEST(SpanReader, StartsAtZeroAndCarriesTheStateIn) {
    std::vector<float> ramp(3000);
    std::iota(ramp.begin(), ramp.end(), 0.0F);
    test::MemoryRecording recording;
    recording.add(Role::Icp, 10, ramp);
    recording.events = {{.time_s = 1, .kind = event_kind::kDrainOpen},
                        {.time_s = 2, .kind = event_kind::kNote},
                        {.time_s = 20, .duration_s = 8, .kind = event_kind::kArtefact},
                        {.time_s = 50, .kind = event_kind::kDrainClosed}};
    test::SampleLog log;
    read_all(*read_span(recording.reader(7), 25, 40), log);
    EXPECT_EQ(log.channels.at(0).values, std::vector(ramp.begin() + 250, ramp.begin() + 400));
    EXPECT_NEAR(log.channels[0].times_s.front(), 0, 1e-9);
    ASSERT_EQ(log.events.size(), 2U);
    EXPECT_EQ(log.events[0].kind, event_kind::kDrainOpen);
    EXPECT_EQ(log.events[0].time_s, 0);
    EXPECT_EQ(log.events[1].duration_s, 3);
}

}  // namespace
}  // namespace monro
