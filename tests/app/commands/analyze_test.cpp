#include "tests/support/paths.h"
#include "tests/support/program.h"

#include <gmock/gmock.h>
#include <sqlite3.h>

#include <algorithm>
#include <cmath>

namespace monro {
namespace {

using test::run_cli;
using testing::HasSubstr;

class Commands : public testing::Test {
public:
    std::string record(const std::string& name, const std::string& source) {
        std::string path = folder / name;
        const auto result = run_cli({"record", "--source", source, "--session", path, "--duration",
                                     "400", "--speed", "max"});
        EXPECT_EQ(result.status, 0) << result.err;
        return path;
    }

    static void expect_refusal(const std::vector<std::string>& arguments, const std::string& file) {
        const auto result = run_cli(arguments);
        EXPECT_EQ(result.status, 1) << file;
        EXPECT_THAT(result.err, HasSubstr(file));
        EXPECT_EQ(std::ranges::count(result.err, '\n'), 1) << result.err;
    }

    test::TempFolder folder;
};

std::vector<double> stored_trend(const std::string& session, const std::string& name) {
    sqlite3* database = nullptr;
    sqlite3_stmt* query = nullptr;
    sqlite3_open_v2(session.c_str(), &database, SQLITE_OPEN_READONLY, nullptr);
    sqlite3_prepare_v2(database, ("SELECT " + name + " FROM trends ORDER BY time_s").c_str(), -1,
                       &query, nullptr);
    std::vector<double> values;
    while (sqlite3_step(query) == SQLITE_ROW) {
        values.push_back(sqlite3_column_type(query, 0) == SQLITE_NULL
                             ? std::nan("")
                             : sqlite3_column_double(query, 0));
    }
    sqlite3_finalize(query);
    sqlite3_close(database);
    return values;
}

TEST_F(Commands, LiveAndOfflineAnalysisAgree) {
    const std::string session = record("live.monro", "simulator");
    const auto offline = run_cli({"analyze", session, "--trends", "-"});
    ASSERT_EQ(offline.status, 0) << offline.err;
    for (const char* name :
         {"icp", "abp", "cpp", "hr", "amp", "prx", "rap", "p2p1", "cabv_maud", "icp_model"}) {
        const std::vector<double> live = stored_trend(session, name);
        ASSERT_EQ(live.size(), 40U) << name;
        EXPECT_FALSE(std::isnan(live[38])) << name;
        EXPECT_THAT(test::csv_column(offline.out, name),
                    testing::Pointwise(testing::NanSensitiveDoubleNear(1e-4), live))
            << name;
    }
}

TEST_F(Commands, StoredSettingsAreNamedAndCanBeReused) {
    const std::string plain = record("plain.monro", "simulator");
    std::filesystem::create_directory(folder / "in");
    const std::string session = folder / "in/own.monro";
    const auto first = run_cli({"analyze", plain, "--session", session, "--trends", "-", "--set",
                                "prx.window_blocks=12", "--set", "dose.icp_threshold_mmhg=8"});
    EXPECT_THAT(first.err, HasSubstr("prx.window_blocks 30, not 12"));
    EXPECT_THAT(run_cli({"analyze", plain}).err, testing::Not(HasSubstr("settings")));
    const auto other = run_cli({"analyze", session, "--trends", "-"});
    EXPECT_THAT(other.err, HasSubstr("prx.window_blocks 12, not 30"));
    EXPECT_NE(other.out, first.out);
    const auto same = run_cli({"analyze", session, "--trends", "-", "--stored-settings"});
    EXPECT_THAT(same.err, testing::Not(HasSubstr("settings")));
    EXPECT_EQ(same.out, first.out);

    std::vector<std::string> batch{"batch", folder / "in", "--out", folder / "out"};
    const auto batch_trends = [&] {
        return test::read_file(std::filesystem::directory_iterator(folder / "out/trends")->path());
    };
    EXPECT_THAT(run_cli(batch).err, HasSubstr("--stored-settings"));
    EXPECT_THAT(test::read_file(folder / "out/warnings.csv"), HasSubstr("12, not 30"));
    EXPECT_EQ(batch_trends(), other.out);
    batch.emplace_back("--stored-settings");
    EXPECT_EQ(run_cli(batch).status, 0);
    EXPECT_EQ(batch_trends(), first.out);
}

TEST_F(Commands, ABatchTakesNoStoredFormulaAndATargetOfTheStayIsNoDifference) {
    std::filesystem::create_directory(folder / "in");
    const std::string stay = folder / "in/stay.monro";
    ASSERT_EQ(run_cli({"record", "--source", "simulator", "--session", stay, "--duration", "60",
                       "--speed", "max", "--set", "dose.icp_threshold_mmhg=25"})
                  .status,
              0);
    const auto plain = run_cli({"analyze", stay, "--formula", "x=icp"});
    EXPECT_EQ(plain.status, 0);
    EXPECT_THAT(plain.err, testing::Not(HasSubstr("settings")));
    EXPECT_THAT(run_cli({"analyze", stay, "--set", "dose.icp_threshold_mmhg=22"}).err,
                HasSubstr("25, not 22"));
    ASSERT_EQ(run_cli({"analyze", stay, "--session", folder / "in/own.monro", "--formula",
                       "seven=7", "--set", "prx.window_blocks=12"})
                  .status,
              0);
    EXPECT_EQ(
        test::csv_column(
            run_cli({"analyze", folder / "in/own.monro", "--stored-settings", "--trends", "-"}).out,
            "seven")
            .at(0),
        7);
    const auto batch =
        run_cli({"batch", folder / "in", "--out", folder / "out", "--stored-settings"});
    EXPECT_THAT(batch.out, HasSubstr("1 with stored settings that differ"));
    EXPECT_THAT(test::read_file(folder / "out/warnings.csv"),
                HasSubstr("its formula seven is left out"));
    EXPECT_THAT(test::read_file(folder / "out/summary.csv"), testing::Not(HasSubstr("seven")));
}

TEST_F(Commands, AReplayedSessionIsStoredAgainUnchanged) {
    const std::string first = record("first.monro", "simulator");
    const std::string second = record("second.monro", "replay:" + first);
    const auto described = run_cli({"info", first, "--json"});
    EXPECT_THAT(described.out, HasSubstr("\"duration_s\": 400"));
    EXPECT_EQ(run_cli({"info", second, "--json"}).out, described.out);
}

TEST_F(Commands, BadInputGetsOneLineThatNamesTheFile) {
    const std::vector<std::string> files{
        folder / "absent.csv", folder.write("empty.csv", ""),
        folder.write("noise.bin", std::string("\x89PNG\0\0\1\2", 8)),
        folder.write("no-role.csv", "time_s,voltage\n0,1\n0.01,2\n0.02,3\n"),
        folder.write("no-rate.csv", "icp\n1\n2\n3\n")};
    for (const std::string& file : files) {
        expect_refusal({"analyze", file, "--trends", folder / "out.csv"}, file);
        EXPECT_FALSE(std::filesystem::exists(folder / "out.csv"));
    }
    EXPECT_EQ(run_cli({"analyze"}).status, 2);
    EXPECT_EQ(run_cli({"analyse", files[0]}).status, 2);
}

TEST_F(Commands, ACutInsideTheLastValueIsWarnedOf) {
    std::string text = "time_s,icp\n";
    for (int second = 0; second < 60; ++second) {
        text += std::to_string(second) + (second % 2 == 0 ? ",20\n" : ",20.9\n");
    }
    const auto result =
        run_cli({"analyze", folder.write("cut.csv", text + "60,2"), "--trends", "-"});
    EXPECT_EQ(result.status, 0);
    EXPECT_THAT(result.err, HasSubstr("cut off"));
    EXPECT_EQ(test::csv_column(result.out, "icp").size(), 6U);
}

TEST_F(Commands, NoInputOrSessionIsOverwritten) {
    const std::string session = record("kept.monro", "simulator");
    const std::string before = test::read_file(session);
    const std::string text = "time_s,icp\n0,1\n0.01,2\n0.02,3\n";
    const std::string input = folder.write("in.csv", text);
    expect_refusal({"analyze", input, "--trends", input}, input);
    expect_refusal({"analyze", input, "--session", input}, input);
    expect_refusal({"analyze", input, "--trends", session}, session);
    expect_refusal({"analyze", input, "--session", session}, session);
    expect_refusal({"record", "--source", "simulator", "--session", session, "--duration", "1"},
                   session);
    expect_refusal({"analyze", input, "--trends", folder / "absent/out.csv"}, "absent/out.csv");
    EXPECT_EQ(test::read_file(session), before);
    EXPECT_EQ(test::read_file(input), text);
}

}  // namespace
}  // namespace monro
