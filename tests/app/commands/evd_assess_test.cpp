#include "tests/support/paths.h"
#include "tests/support/program.h"

#include <gmock/gmock.h>

namespace monro::test {
namespace {

using testing::HasSubstr;

std::string recorded_drain(const TempFolder& folder, std::vector<std::string> words = {}) {
    const std::string session = folder / "bed.monro";
    words.insert(words.begin(), {"record", "--source", "simulator:evd", "--speed", "max",
                                 "--duration", "180", "--session", session});
    EXPECT_EQ(run_cli(words).status, 0);
    return session;
}

TEST(AssessCommand, JudgesTheProfileThatASessionWasRecordedWith) {
    const TempFolder folder;
    const std::string session = recorded_drain(folder, {"--evd", "step-6"});
    EXPECT_THAT(run_cli({"evd", "assess", session}).out,
                HasSubstr("no sign that the profile \"example step-6\" is wrong"));
    EXPECT_THAT(run_cli({"evd", "assess", session, "--evd", "sweep-2"}).out,
                HasSubstr("\"example sweep-2\""));
    const ProgramResult late = run_cli({"evd", "assess", session, "--from", "5000"});
    EXPECT_NE(late.status, 0);
    EXPECT_THAT(late.err, HasSubstr("past the end"));
}

TEST(AssessCommand, AnEstimateNamesItsSourceSparesABenchProfileAndMarksTheWave) {
    TempFolder folder;
    const std::string session = recorded_drain(folder);
    const std::string measured = R"({"denominator": [0.001, 0.013, 1]})";
    const std::string bench = folder.write("bench.json", measured);
    EXPECT_THAT(run_cli({"evd", "assess", session, "--out", bench}).err, HasSubstr("no estimate"));
    EXPECT_EQ(read_file(bench), measured);

    const std::string estimate = folder / "estimate.json";
    ASSERT_EQ(run_cli({"evd", "assess", session, "--out", estimate}).status, 0);
    EXPECT_THAT(read_file(estimate), HasSubstr("the pulse in bed.monro"));
    const std::string wave = folder / "corrected.csv";
    ASSERT_EQ(run_cli({"evd", "correct", session, "--evd", estimate, "--out", wave}).status, 0);
    EXPECT_THAT(run_cli({"analyze", wave, "--notes", "-"}).out, HasSubstr("p2p1,estimated drain"));
    EXPECT_THAT(run_cli({"analyze", wave, "--beats", "-"}).out,
                testing::AllOf(HasSubstr(",ppg_upslope,pulse_distorted,drain_estimated"),
                               HasSubstr(",,1,\n")));
}

}  // namespace
}  // namespace monro::test
