#include "core/store/session_view.h"

#include "core/store/session_editor.h"
#include "core/store/session_writer.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace monro::store {
namespace {

class ViewedSession : public testing::Test {
protected:
    void SetUp() override {
        std::vector<float> values(360'000, 10);
        values[123'456] = 80;
        SessionWriter writer(path, {.channels = {{"ICP", "mmHg", Role::Icp, 100}}});
        writer.on_samples({0, 0, 100, values});
        writer.on_samples({0, 5000, 100, std::span(values).first(100)});
        writer.begin_analysis(layout, {});
        writer.on_trend({10, {Reading::withheld("flush")}});
        writer.on_trend({20, {Reading::withheld("flush")}});
        writer.on_trend({30, {{11, ""}}});
        writer.on_trend({40, {{14, ""}}});
        writer.close();
    }

    test::TempFolder folder;
    std::filesystem::path path = folder / "a.monro";
    ResultLayout layout{{{"icp"}}, {}};
};

TEST_F(ViewedSession, ShowsASpikeAndAGapAtEveryScale) {
    const SessionView view(path);
    for (const int columns : {50, 1000, 4000}) {
        const Outline outline = view.wave(0, 0, view.end_s(), columns);
        EXPECT_GE(std::ranges::count(outline.values, 80), 1);
        EXPECT_EQ(std::ranges::count_if(outline.values, [](double v) { return std::isnan(v); }), 1);
        EXPECT_LE(std::ssize(outline.values), 2 * columns + 6);
    }
    EXPECT_EQ(view.sample_at(0, 1234.562), 80);
    EXPECT_TRUE(std::isnan(view.sample_at(0, 4000)));
}

TEST_F(ViewedSession, GivesATrendOrItsReason) {
    SessionView view(path);
    EXPECT_EQ(view.reading_at(1, "icp", 15).note, "flush");
    EXPECT_EQ(view.reading_at(1, "icp", 25).value, 11);
    EXPECT_FALSE(view.reading_at(1, "icp", 45).has_value());
    EXPECT_EQ(view.trend(1, "icp", 22, 24, 100).values.front(), 11);
}

TEST_F(ViewedSession, SummarisesOnlyTheBlocksThatHaveAValue) {
    const TrendSummary summary = SessionView(path).summary(1, "icp", 5, 35);
    EXPECT_DOUBLE_EQ(summary.mean, 12);
    EXPECT_EQ(summary.min, 11);
    EXPECT_EQ(summary.max, 14);
    EXPECT_DOUBLE_EQ(summary.share, 0.5);
}

TEST_F(ViewedSession, AnAbandonedAnalysisLeavesNothing) {
    const std::string before = test::read_file(path);
    SessionEditor(path).add_analysis(layout, {});
    EXPECT_EQ(SessionView(path).analyses().size(), 1U);
    EXPECT_FALSE(was_interrupted(path));
    EXPECT_EQ(test::read_file(path).size(), before.size());
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

}  // namespace
}  // namespace monro::store
