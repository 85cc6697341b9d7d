#include "tests/support/paths.h"
#include "tests/support/program.h"

#include <gmock/gmock.h>
#include <sys/wait.h>

#include <cstdlib>

namespace monro::test {
namespace {

using testing::HasSubstr;

TEST(ModelCommand, FitsItsOwnInfusionAndFindsTheStop) {
    TempFolder folder;
    const std::string table = folder / "test.csv";
    ASSERT_EQ(run_cli({"model", "run", "infusion", "--out", table}).status, 0);
    const ProgramResult fit =
        run_cli({"model", "fit-infusion", table, "--infusion-rate", "1.5", "--start", "600"});
    EXPECT_THAT(fit.out, HasSubstr("rout       8.5"));
    EXPECT_THAT(fit.err, HasSubstr("taken to stop at 2"));
}

TEST(ModelCommand, SaysWhatAFitNeedsAndWhereItCanBeSaved) {
    TempFolder folder;
    const std::string table = folder / "test.csv";
    ASSERT_EQ(run_cli({"model", "run", "infusion", "--out", table}).status, 0);
    const ProgramResult unmarked = run_cli({"model", "fit-infusion", table});
    EXPECT_EQ(unmarked.status, 2);
    EXPECT_THAT(unmarked.err, HasSubstr("marks no infusion"));
    EXPECT_THAT(run_cli({"model", "fit-infusion", table, "--start", "600"}).err,
                HasSubstr("--start needs --infusion-rate"));
    const ProgramResult unsaved = run_cli(
        {"model", "fit-infusion", table, "--infusion-rate", "1.5", "--start", "600", "--save"});
    EXPECT_EQ(unsaved.status, 1);
    EXPECT_THAT(unsaved.err, HasSubstr("--save needs a session"));
}

TEST(ModelCommand, KeepsTheMeansInTheReleasedColumnsOfValves) {
    const std::string table = run_cli({"model", "compare-valves", "posture-shunt"}).out;
    EXPECT_THAT(table, HasSubstr("valve,lying_icp,upright_icp,lowest_icp,from_healthy,peak_flow,"
                                 "drained_ml,lying_rest_icp,upright_rest_icp\n"));
    EXPECT_THAT(table, HasSubstr("differential,6.91,-21.33,-22.23,7.46,4.61,42.90,9.07,-22.23\n"));
    EXPECT_THAT(
        run_cli({"model", "compare-valves", "infusion", "--set", "drainage=5", "--duration", "420"})
            .err,
        HasSubstr("no shunt: the run leaves the model's valid range"));
}

TEST(ModelCommand, WarnsOfARunThatLeavesTheValidRange) {
    const ProgramResult result = run_cli({"model", "run", "whole-body-haemorrhage", "--out", "-"});
    EXPECT_EQ(result.status, 0);
    EXPECT_THAT(result.err, HasSubstr("leaves the model's valid range at 14"));
}

TEST(ModelCommand, EstimatesCerebralFlowFromAFile) {
    TempFolder folder;
    const std::string abp = folder.write("abp.csv", "time_s,abp\n0,90\n1,90\n2,0\n3,90\n");
    const ProgramResult result =
        run_cli({"model", "cerebral-flow", abp, "--model", "circulation", "--out", "-"});
    EXPECT_THAT(csv_column(result.out, "cerebral_flow"),
                testing::ElementsAre(testing::DoubleNear(1035, 1), testing::DoubleNear(1035, 1),
                                     testing::IsNan(), testing::DoubleNear(1035, 1)));
}

TEST(ModelCommand, ComparesValves) {
    const ProgramResult result = run_cli({"model", "compare-valves", "posture", "--valve", "7.17"});
    EXPECT_THAT(
        csv_column(result.out, "lowest_icp"),
        testing::ElementsAre(testing::DoubleNear(-5.1, 0.1), testing::DoubleNear(-22.2, 0.1)));
}

TEST(ModelCommand, RunsTheBenchOnAnEmulatedRig) {
    const ProgramResult result = run_cli(
        {"model", "bench", "posture-shunt", "--duration", "5", "--rig", "emulated", "--out", "-"});
    EXPECT_EQ(result.status, 0);
    EXPECT_THAT(result.err, HasSubstr("finished at 5.00 s; the rig was sent the safe set point"));
    EXPECT_NEAR(csv_column(result.out, "icp_rig").back(), 9.07, 0.1);
}

TEST(ModelCommand, RefusesARigThatIsNotThere) {
    TempFolder folder;
    const std::string out = folder / "run.csv";
    const std::string port = folder / "no-port";
    EXPECT_EQ(run_cli({"model", "bench", "posture", "--rig", "serial", "--out", out}).status, 2);
    const ProgramResult result =
        run_cli({"model", "bench", "posture", "--rig", "serial", "--port", port, "--out", out});
    EXPECT_EQ(result.status, 1);
    EXPECT_THAT(result.err, HasSubstr(port));
    EXPECT_FALSE(std::filesystem::exists(out));
}

TEST(TheCommandLine, GoesOnWhereItCannotWarnButNotWhereItsResultIsLost) {
    TempFolder folder;
    const auto status_of = [](const std::string& words) {
        const int status =
            std::system(("'" + program_path("monro-cli").string() + "' " + words).c_str());
        return WEXITSTATUS(status);
    };
    const std::string table = folder / "run.csv";
    const std::string expected =
        run_cli({"model", "run", "whole-body-haemorrhage", "--out", "-"}).out;
    for (const char* errors : {" 2>&-", " 2>/dev/full"}) {
        std::filesystem::remove(table);
        EXPECT_EQ(status_of("model run whole-body-haemorrhage --out " + table + errors), 0);
        EXPECT_TRUE(read_file(table) == expected);
        EXPECT_EQ(status_of(std::string("info absent.csv") + errors), 1);
    }
    EXPECT_EQ(status_of("model run infusion --out - >&- 2>&-"), 1);
}

}  // namespace
}  // namespace monro::test
