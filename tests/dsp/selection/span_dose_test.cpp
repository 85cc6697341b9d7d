#include "dsp/session/span_dose.h"

#include "dsp/evd/drain/clamp_reading.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/pipeline/stay_settings.h"
#include "dsp/summary/period_summary.h"

#include <gtest/gtest.h>

namespace monro::dsp {
namespace {

Event icp_target_from(double time_s, const std::string& mmhg) {
    return {time_s, 0, event_kind::kSetting, std::string(kIcpTargetSetting) + "=" + mmhg};
}

TEST(SpanDose, KeepsTheTimeWithAnOpenDrainApart) {
    store::TrendColumn icp;
    for (int block = 1; block <= 540; ++block) {
        icp.add(10.0 * block, block <= 360 ? 25 : 32);
    }
    icp.add_note(3610, "drain open");
    const std::vector<DoseThreshold> held{{0, 22}};
    const SpanDose both = span_dose(Role::Icp, icp, held, 0, 5400);
    EXPECT_EQ(std::tie(both.mean, both.known_s, both.open_mean, both.open_s),
              std::tuple(25, 3600, 32, 1800));
    EXPECT_NEAR(both.dose.value, 3, 1e-9);
    EXPECT_EQ(both.dose.note, "lower bound");
    EXPECT_NEAR(both.open_dose, 5, 1e-9);
    EXPECT_EQ(span_dose(Role::Icp, icp, held, 3600, 5400).dose.note, "drain open");
}

TEST(SpanDose, FollowsTheThresholdsThatHeld) {
    store::TrendColumn icp;
    for (int end_s = 10; end_s <= 7200; end_s += 10) {
        icp.add(end_s, end_s > 600 && end_s <= 1200 ? kNoValue : 25);
    }
    const std::vector<Event> events{icp_target_from(3609, "20"), icp_target_from(4000, "many"),
                                    icp_target_from(5409, "30")};
    const auto held = dose_thresholds(Role::Icp, {}, events, 0, 7200);
    ASSERT_EQ(held.size(), 3U);
    // 3 mmHg for 50 min, 5 for 30 min, and then none.
    const SpanDose whole = span_dose(Role::Icp, icp, held, 0, 7200);
    EXPECT_NEAR(whole.dose.value, 2.5 + 2.5, 1e-9);
    EXPECT_EQ(whole.known_s, 6600);
    EXPECT_EQ(whole.beyond_s, 4800);
    EXPECT_FALSE(span_dose(Role::Icp, icp, held, 600, 1200).dose.has_value());
    EXPECT_EQ(dose_thresholds(Role::Icp, {}, events, 4000, 5000).at(0).mmhg, 20);
    EXPECT_EQ(dose_thresholds(Role::Icp, {{kIcpTargetSetting, "15"}}, events, 0, 7200).size(), 1U);
    EXPECT_EQ(dose_thresholds(Role::Cpp, {}, events, 0, 7200).size(), 1U);
}

TEST(SpanDose, OfACppThatIsAnUpperBoundIsALowerBound) {
    store::TrendColumn cpp;
    cpp.add(10, 50);
    cpp.add(20, 42);
    cpp.add_note(20, Status(Cause::UpperBound).text());
    const std::vector<DoseThreshold> held{{0, 60}};
    EXPECT_TRUE(span_dose(Role::Cpp, cpp, held, 0, 10).dose.status.empty());
    const Reading both = span_dose(Role::Cpp, cpp, held, 0, 20).dose;
    EXPECT_NEAR(both.value, 28.0 / 360, 1e-12);
    EXPECT_TRUE(both.status.has(Cause::LowerBound));
}

TEST(SpanDose, IsThatOfThePipeline) {
    struct Kept final : ResultSink {
        void on_trend(const TrendRow& row) override {
            icp.add(row.time_s, row.readings[*result_layout().find_trend("icp")].value);
            dose = row.readings[*result_layout().find_trend("icp_dose")].value;
        }
        store::TrendColumn icp;
        double dose = 0;
    } kept;
    const std::vector<Event> events{icp_target_from(63, "10"), icp_target_from(129, "25")};
    Pipeline pipeline(make_plan({.channels = {{"ICP", "mmHg", Role::Icp, 1}}}, {}), kept);
    for (const Event& event : events) {
        pipeline.on_event(event);
    }
    pipeline.on_samples({0, 0, 1, std::vector<float>(200, 30)});
    pipeline.finish();
    EXPECT_GT(kept.dose, 0.5);
    EXPECT_NEAR(
        span_dose(Role::Icp, kept.icp, dose_thresholds(Role::Icp, {}, events, 0, 200), 0, 200)
            .dose.value,
        kept.dose, 1e-9);
}

TEST(PeriodSummary, MarksAnHourThatRestsOnAnUnsettledClosing) {
    store::TrendHistory history{
        .events = {{600, 40, kUnsettledClamp, "", 12}, {4200, 600, kSettledClamp, "", 21}},
        .settings = complete_settings({}),
        .end_s = 7200};
    for (const std::string& name : summarised_trend_names()) {
        for (int end_s = 10; end_s <= 7200; end_s += 10) {
            history.trends[name].add(end_s, end_s <= 3600 ? 12 : 21);
            const bool closed = (end_s > 600 && end_s <= 640) || (end_s > 4200 && end_s <= 4800);
            history.trends[name].add_note(end_s, closed ? "" : "drain open");
        }
    }
    EXPECT_EQ(summarise_period(history, 0, 3600)["icp_mean"].note, "settling");
    EXPECT_EQ(summarise_period(history, 3600, 7200)["icp_mean"].note, "");
    EXPECT_EQ(summarise_period(history, 0, 7200)["icp_mean"].note, "");
}

}  // namespace
}  // namespace monro::dsp
