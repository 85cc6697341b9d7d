#include "core/recording/read_ahead.h"
#include "core/signal/grid_placer.h"
#include "core/signal/output_file.h"
#include "core/signal/series.h"
#include "core/signal/text.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"

#include <gmock/gmock.h>

#include <array>
#include <fstream>
#include <numeric>

namespace monro {
namespace {

using testing::ElementsAre;

std::vector<float> placed_values(const GridPlacer::Placed& placed) {
    return {placed.values.begin(), placed.values.end()};
}

TEST(GridPlacer, LeavesAMissingSampleMissingButBridgesClockDrift) {
    const std::array<float, 2> values{2, 4};
    GridPlacer placer(10);
    EXPECT_EQ(placer.place({0, 0, 10, values}).first, 0);
    EXPECT_EQ(placer.place({0, 0.345, 10, values}).first, 3);
    const GridPlacer::Placed drifted = placer.place({0, 0.555, 10, values});
    EXPECT_EQ(drifted.first, 5);
    EXPECT_THAT(placed_values(drifted), ElementsAre(3, 2, 4));
}

TEST(GridPlacer, InterpolatesAnotherRateAcrossBlocks) {
    GridPlacer placer(2);
    EXPECT_THAT(placed_values(placer.place({0, 0, 1, std::array<float, 2>{0, 2}})),
                ElementsAre(0, 1, 2));
    EXPECT_THAT(placed_values(placer.place({0, 2, 1, std::array<float, 1>{6}})), ElementsAre(4, 6));
}

TEST(Series, HoldsTheChosenSpanAfterReadingAhead) {
    std::vector<float> ramp(500'000);
    std::iota(ramp.begin(), ramp.end(), 0.0F);
    test::MemoryRecording recording;
    recording.add(Role::Icp, 100, ramp);
    const Series series =
        read_series(*read_ahead(recording.reader()), std::array<ChannelId, 1>{0}, 4000, 4000.03)
            .at(0);
    EXPECT_DOUBLE_EQ(series.start_s, 4000);
    EXPECT_THAT(series.values, ElementsAre(400'000, 400'001, 400'002));
}

TEST(OutputFile, AppearsWholeOrNotAtAll) {
    test::TempFolder folder;
    const auto target = folder.write("out.csv", "old");
    {
        const OutputFile abandoned(target);
        std::ofstream(abandoned.path()) << "half";
    }
    EXPECT_EQ(test::read_file(target), "old");
    OutputFile finished(target);
    std::ofstream(finished.path()) << "new";
    finished.commit();
    EXPECT_EQ(test::read_file(target), "new");
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

TEST(Text, KeepsWordsFromBecomingFormulas) {
    EXPECT_EQ(csv_text("=1+1"), "'=1+1");
    EXPECT_EQ(csv_text("a,\"b\""), "\"a,\"\"b\"\"\"");
    EXPECT_EQ(parse_number(" +1.5 "), 1.5);
    EXPECT_FALSE(parse_number("1,5"));
    EXPECT_FALSE(parse_number("nan"));
}

}  // namespace
}  // namespace monro
