#include "app/cohort/batch.h"

#include "core/recording/open_recording.h"
#include "core/recording/saved_layouts.h"
#include "core/signal/resources.h"
#include "tests/support/made_cohort.h"
#include "tests/support/program.h"

#include <gmock/gmock.h>

#include <cmath>
#include <map>

namespace monro::app {
namespace {

namespace fs = std::filesystem;
using test::read_file;
using test::run_cli;
using testing::HasSubstr;

std::map<std::string, std::string> folder_bytes(const fs::path& folder) {
    std::map<std::string, std::string> files;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
        files[entry.path().lexically_relative(folder)] =
            entry.is_directory() ? "" : read_file(entry);
    }
    return files;
}

class Batch : public testing::Test {
protected:
    Batch() { test::write_cohort(archive); }

    test::ProgramResult batch(const std::string& out, std::vector<std::string> more = {}) {
        more.insert(more.begin(), {"batch", archive.path(), "--out", work / out});
        return run_cli(more);
    }

    test::TempFolder archive;
    test::TempFolder work;
    BatchRequest request{.folder = archive.path(), .out = work / "out"};
};

TEST_F(Batch, GivesARowAndTrendsForEachRecordingAndListsTheRest) {
    const auto result = batch("out");
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_THAT(result.err, HasSubstr("notes.txt: it holds no rows"));
    EXPECT_THAT(read_file(work / "out/failures.csv"), HasSubstr("\nnotes.txt,"));
    const std::string summary = read_file(work / "out/summary.csv");
    EXPECT_THAT(test::csv_column(summary, "icp"),
                testing::Pointwise(testing::DoubleNear(0.01), {10, 11, 12, 13, 14, 15, 16, 17}));
    EXPECT_NEAR(test::csv_column(summary, "icp_beat_amplitude").at(3), 4, 0.1);
    EXPECT_EQ(test::csv_column(read_file(work / "out/coverage.csv"), "icp").at(0), 1);
    EXPECT_EQ(read_file(work / "out/trends/p3.csv.trends.csv"),
              run_cli({"analyze", archive / "p3.csv", "--trends", "-"}).out);
}

TEST_F(Batch, TakesARecordingAndItsCompanionsAsOne) {
    fs::create_directories(archive / "día 2");
    for (const char* const name : {"día 2/a.hea", "día 2/b.hdf5", "día 2/=c.edf"}) {
        ASSERT_EQ(run_cli({"export", archive / "p1.csv", archive / name}).status, 0);
    }
    archive.write("día 2/b.artf", "<ICMArtefacts/>");
    archive.write(".hidden", "x");
    fs::create_directory_symlink(archive.path(), archive / "loop");
    request.out = archive / "results";
    EXPECT_EQ(run_batch(request).describe(), "11 recordings analysed; 1 failed");
    request.out = archive / "more results";
    EXPECT_EQ(run_batch(request).describe(), "11 recordings analysed; 1 failed");
    request.out = archive.path();
    EXPECT_THROW(run_batch(request), Error);
}

TEST_F(Batch, ResumesAndRedoesOnlyWhatChanged) {
    request.shards = 2;
    const std::size_t first = run_batch(request).analysed;
    EXPECT_FALSE(fs::exists(request.out / kSummaryName));
    request.shards = 0;
    const fs::path unfinished = work.write("out/trends/.monro-1-1.part", "time_s");
    EXPECT_EQ(run_batch(request).resumed, first);
    EXPECT_FALSE(fs::exists(unfinished));
    archive.write("p0.csv", test::pulsing_icp_csv(130));
    fs::remove(request.out / "trends/p1.csv.trends.csv");
    fs::remove(archive / "p7.csv");
    EXPECT_EQ(run_batch(request).describe(),
              "7 recordings analysed (5 by an earlier run); 1 failed");
    EXPECT_EQ(test::csv_column(read_file(request.out / kSummaryName), "icp").size(), 7U);
    request.reading.rate_hz = 50;
    EXPECT_EQ(run_batch(request).resumed, 0U);
    for (const fs::directory_entry& entry : fs::directory_iterator(request.out / "state")) {
        fs::resize_file(entry, entry.file_size() - 5);
    }
    EXPECT_EQ(run_batch(request).describe(), "7 recordings analysed; 1 failed");
}

TEST_F(Batch, UsesTheGivenRateOnlyWhereAFileHasNone) {
    std::string column = "icp\n";
    for (int i = 0; i < 1000; ++i) {
        column += "12\n";
    }
    archive.write("a.csv", column);
    archive.write("b.csv", "Sampling Rate: 100 Hz\n" + column);
    ASSERT_EQ(batch("out", {"--rate", "50"}).status, 0);
    const auto durations_s = test::csv_column(read_file(work / "out/summary.csv"), "duration_s");
    EXPECT_EQ(durations_s.at(0), 20);
    EXPECT_EQ(durations_s.at(1), 10);
}

TEST_F(Batch, FollowsOnlyItsOwnLayoutAndPutsTheGivenRateFirst) {
    std::string column = "Probe 7\n";
    for (int i = 0; i < 1000; ++i) {
        column += "12\n";
    }
    const fs::path own = archive.write("a.csv", column);
    const Interpretation headings = open_recording(own, {.rate_hz = 1})->interpretation();
    const auto duration_s = [&] {
        return test::csv_column(read_file(request.out / kSummaryName), "duration_s").at(0);
    };
    save_layout(headings, {.rate_hz = 100, .roles = {{"Probe 7", Role::Icp}}});
    EXPECT_EQ(run_batch(request).analysed, 9U);
    EXPECT_EQ(duration_s(), 10);
    const Interpretation unrelated{.columns = {"x", "y"}, .is_table = true};
    save_layout(unrelated, {.rate_hz = 7});
    EXPECT_EQ(run_batch(request).resumed, 9U);
    save_layout(headings, {.rate_hz = 25, .roles = {{"Probe 7", Role::Icp}}});
    EXPECT_EQ(run_batch(request).resumed, 8U);
    EXPECT_EQ(duration_s(), 40);
    request.reading.rate_hz = 50;
    run_batch(request);
    EXPECT_EQ(duration_s(), 20);
    forget_layout(headings);
    forget_layout(unrelated);
}

TEST_F(Batch, NeverPoolsTwoUnitsInOneColumn) {
    test::TempFolder mixed;
    const auto write = [&](const char* name, const std::string& headings,
                           const std::string& cells) {
        std::string table = "time_s,icp," + headings + "\n";
        for (int i = 0; i < 30; ++i) {
            table += std::to_string(i) + ",12," + cells + "\n";
        }
        mixed.write(name, table);
    };
    write("a.csv", "etco2[kPa],temperature[°F]", "5,98.6");
    write("b.csv", "etco2[mmHg],temperature[°C]", "38,36.5");
    write("c.csv", "etco2[%],temperature", "5.5,99");
    request.folder = mixed.path();
    ASSERT_EQ(run_batch(request).analysed, 3U);
    const std::string summary = read_file(request.out / kSummaryName);
    const auto holds = [](const std::vector<double>& values) {
        return testing::Pointwise(testing::NanSensitiveDoubleNear(0.001), values);
    };
    EXPECT_THAT(test::csv_column(summary, "etco2"), holds({37.503, 38, NAN}));
    EXPECT_THAT(test::csv_column(summary, "temperature"), holds({37, 36.5, NAN}));
    EXPECT_THAT(test::csv_column(summary, "etco2[%]"), holds({NAN, NAN, 5.5}));
    EXPECT_THAT(test::csv_column(summary, "temperature[no unit]"), holds({NAN, NAN, 99}));
}

TEST_F(Batch, CarriesAFormulasCaveatsIntoTheComparison) {
    std::string csv = "time,icp\n";
    for (int i = 0; i < 1500; ++i) {
        csv +=
            fmt::format("{:.2f},{:.3f}\n", i / 50.0, std::min(21.0, 20 + 3 * std::sin(i * 0.15)));
    }
    archive.write("p7.csv", csv);
    request.settings["formula.twice"] = "2 * icp";
    run_batch(request);
    const auto compared =
        test::run_cli({"compare", request.out, "--feature", "twice", "--out", "-", "--groups",
                       work.write("groups.csv", "id,group\np0,a\np1,a\np6,b\np7,b\n")});
    EXPECT_THAT(compared.out, HasSubstr("in 1 of the recordings, some blocks are marked"));
    EXPECT_THAT(test::run_cli({"summary", request.out, "--mean", "--trend", "twice"}).out,
                HasSubstr("clipping"));
}

TEST_F(Batch, TakesOverNoResultOfTheFirstRelease) {
    const fs::path released = test::source_path("tests/fixtures/batch-1");
    test::TempFolder one;
    one.write("a.csv", test::pulsing_icp_csv(30));
    request.folder = one.path();
    run_batch(request);
    EXPECT_THAT([&] { merge_batch(work / "merged", {released, request.out}); },
                testing::ThrowsMessage<Error>(HasSubstr("other recordings or settings")));

    // The same files, settings and columns: only the version tells the result apart.
    const BatchStore store(request.out);
    BatchPlan plan = store.load_plan().value();
    plan.settings.at("version") = BatchStore(released).load_plan().value().settings.at("version");
    RecordingResult earlier = store.load_result("a.csv").value();
    earlier.plan_digest = plan.digest();
    earlier.values["icp"] = "-77";
    store.save(plan);
    store.save(earlier);
    EXPECT_EQ(run_batch(request).resumed, 0U);
    EXPECT_GT(test::csv_column(read_file(request.out / kSummaryName), "icp").at(0), 0);
    EXPECT_THAT(read_file(request.out / "settings.csv"),
                HasSubstr("version," + std::string(version())));
}

TEST_F(Batch, LeavesNoTablesWhenCancelled) {
    int calls = 0;
    EXPECT_THROW(run_batch(request, [&calls](double /*done*/) { return ++calls <= 9; }), Cancelled);
    EXPECT_FALSE(fs::exists(request.out / kSummaryName));
    EXPECT_EQ(run_batch(request).analysed, 8U);
}

TEST_F(Batch, ShardsMergeIntoTheBytesOfOneRun) {
    ASSERT_EQ(batch("whole", {"--jobs", "1"}).status, 0);
    for (const std::string shard : {"1", "2", "3"}) {
        EXPECT_EQ(run_cli({"merge", work / "shared"}).status, 1) << "a shard is missing";
        ASSERT_EQ(batch("shared", {"--shard", shard + "/3", "--jobs", "4"}).status, 0);
    }
    ASSERT_EQ(run_cli({"merge", work / "shared"}).status, 0);
    EXPECT_EQ(folder_bytes(work / "shared"), folder_bytes(work / "whole"));

    ASSERT_EQ(batch("a", {"--shard", "0/2"}).status, 0);
    ASSERT_EQ(batch("b", {"--shard", "1/2", "--keep-artefacts"}).status, 0);
    const std::vector<std::string> merge{"merge", work / "a", work / "b", "--out", work / "merged"};
    EXPECT_THAT(run_cli(merge).err, HasSubstr("other recordings or settings"));
    ASSERT_EQ(batch("b", {"--shard", "1/2"}).status, 0);
    ASSERT_EQ(run_cli(merge).status, 0);
    EXPECT_EQ(folder_bytes(work / "merged"), folder_bytes(work / "whole"));
}

TEST_F(Batch, RefusesBadUsageAndForeignTables) {
    for (const char* const shard : {"3/2", "1", "1.5/2", "1/0", "-1/2"}) {
        EXPECT_EQ(batch("out", {"--shard", shard}).status, 2) << shard;
    }
    work.write("summary.csv", "mine");
    EXPECT_THAT(batch("").err, HasSubstr("not from a batch"));
    EXPECT_EQ(read_file(work / "summary.csv"), "mine");
    EXPECT_EQ(run_cli({"batch", work / "absent", "--out", work / "out"}).status, 1);
}

TEST_F(Batch, MergesTheStoredFixtureAndRefusesANewerOne) {
    fs::copy(test::source_path("tests/fixtures/batch-1"), request.out, fs::copy_options::recursive);
    EXPECT_EQ(merge_batch(request.out).describe(), "1 recording analysed, 1 with warnings");
    EXPECT_EQ(read_file(request.out / kSummaryName),
              "recording,format,duration_s,icp,icp_beats\na.csv,csv,10,12.5,11\n");
    work.write("out/state/batch.plan", "monro-batch 2\nend\n");
    EXPECT_THAT([&] { run_batch(request); },
                testing::ThrowsMessage<Error>(HasSubstr("newer version")));
}

}  // namespace
}  // namespace monro::app
