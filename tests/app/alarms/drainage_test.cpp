#include "dsp/evd/drain/drain_plan.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/stay_settings.h"
#include "tests/app/alarms/ward.h"

#include <gmock/gmock.h>

#include <functional>
#include <numeric>

namespace monro::app {
namespace {

using Spans = std::vector<std::pair<double, double>>;
const Settings kKeptOpen{{dsp::kDrainPlanSetting, "open"}, {dsp::kChamberSetting, "10"}};
const Settings kKeptClosed{{dsp::kDrainPlanSetting, "closed"}};

/// A drain at 50 Hz, open at 10 mmHg but for the clamps, in which it climbs to 20. `left` is the
/// height of the rounded pulse that the open drain passes.
test::MemoryRecording clamped_drain(int seconds, const Spans& clamps, double left = 0.25) {
    std::vector<float> icp;
    std::vector<float> abp;
    for (int i = 0; i < 50 * seconds; ++i) {
        const double t = i / 50.0;
        const double beat = std::sin(7.5 * t) + 0.4 * std::sin(15 * t);
        const double slow = std::sin(t / 9) + std::sin(t / 14);
        double mmhg = 10 + 0.4 * slow * left + left * std::sin(7.5 * t) + 0.01 * std::sin(i * 2.4);
        for (const auto& [from_s, to_s] : clamps) {
            if (t >= from_s && t < to_s) {
                mmhg = 20 - 10 * std::exp((from_s - t) / 50) + 0.5 * slow + 2 * beat;
            }
        }
        icp.push_back(static_cast<float>(mmhg));
        abp.push_back(static_cast<float>(90 + 3 * slow + 18 * beat));
    }
    test::MemoryRecording recording;
    recording.add(Role::Icp, 50, icp).add(Role::Abp, 50, abp).info.channels[0].through_evd = true;
    return recording;
}

using Course = std::function<double(double)>;

/// Straight lines through these times and values, and level beyond them.
Course through(Spans points) {
    return [points = std::move(points)](double t) {
        const auto next = std::ranges::upper_bound(points, t, {}, &Spans::value_type::first);
        if (next == points.begin() || next == points.end()) {
            return (next == points.begin() ? points.front() : points.back()).second;
        }
        const auto& [from_s, from] = *std::prev(next);
        return std::lerp(from, next->second, (t - from_s) / (next->first - from_s));
    };
}

/// A drain at 50 Hz with this mean, and this share of a sharp pulse that is about 5 mmHg high.
test::MemoryRecording drain_of(int seconds, const Course& mean, const Course& share) {
    std::vector<float> icp;
    for (int i = 0; i < 50 * seconds; ++i) {
        const double t = i / 50.0;
        const double beat = 2 * std::sin(7.5 * t) + 0.8 * std::sin(15 * t) + 0.1 * std::sin(t / 8);
        icp.push_back(static_cast<float>(mean(t) + share(t) * beat + 0.01 * std::sin(i * 2.4)));
    }
    test::MemoryRecording recording;
    recording.add(Role::Icp, 50, icp).info.channels[0].through_evd = true;
    return recording;
}

WardRun numerics_of(int seconds, const Course& mean) {
    std::vector<float> icp;
    icp.reserve(static_cast<std::size_t>(seconds));
    for (int t = 0; t < seconds; ++t) {
        icp.push_back(static_cast<float>(std::round(mean(t))));
    }
    test::MemoryRecording recording;
    return WardRun(*recording.add(Role::Icp, 1, icp).reader());
}

WardRun under_plan(const test::MemoryRecording& recording, const Settings& plan) {
    return WardRun(*recording.reader(),
                   {"drain.delay=200", "drain_clamped.delay=400", "prx.enabled=0"},
                   dsp::all_stages(), plan);
}

/// The same as a monitor's means, in whole mmHg each second.
test::MemoryRecording as_numerics(const test::MemoryRecording& wave) {
    std::vector<float> means;
    for (std::size_t i = 0; i < wave.samples[0].size(); i += 50) {
        means.push_back(
            std::round(std::accumulate(&wave.samples[0][i], &wave.samples[0][i] + 50, 0.F) / 50));
    }
    test::MemoryRecording numerics;
    numerics.add(Role::Icp, 1, means).info.channels[0].through_evd = true;
    return numerics;
}

TEST(Drainage, ADrainThatIsOpenFromTheStartGivesNoPrxAndNoDose) {
    const WardRun run = under_plan(clamped_drain(400, {}), {});
    for (const int time_s : {10, 390}) {
        EXPECT_EQ(run.at(time_s, "icp").note, "drain open");
        EXPECT_EQ(run.at(time_s, "prx").note, "drain open");
        EXPECT_FALSE(run.at(time_s, "icp_dose").has_value());
    }
    EXPECT_EQ(
        under_plan(clamped_drain(60, {}), {{dsp::kEvdChannelSetting, "no"}}).at(50, "icp").note,
        "");
}

TEST(Drainage, ASmallSharpPulseLeavesTheStateUnknownUntilStaffOrTheLevelTell) {
    test::MemoryRecording recording = clamped_drain(800, {{-900, 900}});
    for (float& mmhg : recording.samples[0]) {
        mmhg = 20 + (mmhg - 20) / 5;
    }
    const WardRun unknown = under_plan(recording, kKeptClosed);
    EXPECT_EQ(unknown.at(300, "icp").note, "drain state unknown");
    EXPECT_TRUE(unknown.at(300, "prx").status.has(Cause::DrainUnknown));
    EXPECT_LT(unknown.first("Drain left open, began"), 260) << unknown.told();
    EXPECT_EQ(under_plan(recording, kKeptOpen).at(100, "icp").note, "");
    recording.events = {{.time_s = 100, .kind = event_kind::kDrainClosed}};
    EXPECT_EQ(under_plan(recording, kKeptClosed).at(120, "icp").note, "");
}

TEST(Drainage, AnOpenDrainsPulseAfterAFlatSpellIsNoClosing) {
    // Clamped until the stopcock is turned through "off", or open throughout.
    for (const double share_before : {1.0, 0.1}) {
        const double level = share_before > 0.5 ? 20 : 10;
        const test::MemoryRecording recording = drain_of(
            900, through({{340, level}, {346, 10}, {600, 10}, {640, 18}, {800, 18}, {806, 10}}),
            through({{300, share_before},
                     {301, 0},
                     {340, 0},
                     {341, 0.1},
                     {600, 0.1},
                     {601, 1},
                     {800, 1},
                     {801, 0.1}}));
        const WardRun run = under_plan(recording, kKeptOpen);
        EXPECT_EQ(run.at(560, "icp").note, "drain open") << share_before;
        const auto clamps = dsp::clamps_among(run.results.findings);
        ASSERT_EQ(clamps.size(), 1U) << share_before;
        EXPECT_NEAR(clamps[0].time_s, 600, 5);
    }
}

TEST(Drainage, BriefFlatSpellsDoNotAddUpToAClosing) {
    const test::MemoryRecording recording =
        drain_of(1200, through({{200, 21}, {210, 10}}), [](double t) {
            return t < 200 ? 1 : t > 400 && std::fmod(t, 200) < 50 ? 0 : 0.1;
        });
    EXPECT_THAT(dsp::clamps_among(under_plan(recording, {}).results.findings), testing::IsEmpty());
}

TEST(Drainage, AJumpLongAfterALowIcpIsStillIsolation) {
    const WardRun run = numerics_of(1400, [](double t) {
        return t > 1100 ? 30
                        : std::max(1.2, 28 - 0.6 * std::max(0.0, t - 200)) + 0.9 * std::sin(t / 7);
    });
    EXPECT_NEAR(run.first("isolated, began"), 1110, 5) << run.told();
}

TEST(Drainage, ASmallPulseAfterALongFlatOpeningIsAClosing) {
    const test::MemoryRecording recording =
        drain_of(1000, through({{200, 21}, {230, 10}, {600, 10}, {660, 14}}),
                 through({{200, 1.2}, {201, 0.01}, {600, 0.01}, {601, 0.2}}));
    const auto clamps = dsp::clamps_among(under_plan(recording, {}).results.findings);
    ASSERT_EQ(clamps.size(), 1U);
    EXPECT_NEAR(clamps[0].value, 14, 0.2);
}

TEST(Drainage, ADrainThatRunsOffSlowlyIsNotBlocked) {
    const test::MemoryRecording recording =
        drain_of(900, through({{200, 21}, {260, 17.5}, {600, 15.5}, {700, 12}}),
                 through({{200, 1}, {201, 0.15}}));
    const WardRun run = under_plan(recording, kKeptOpen);
    EXPECT_EQ(run.first("began"), WardRun::kNever) << run.told();
}

TEST(Drainage, NumericsThatReturnFromAZeroingAreNotIsolated) {
    const WardRun run = numerics_of(500, [](double t) {
        return t >= 353 && t < 443 ? 0 : t < 353 ? 27 + std::sin(t / 6) : 27;
    });
    EXPECT_EQ(run.first("isolated"), WardRun::kNever) << run.told();
    EXPECT_EQ(run.at(470, "icp").value, 27);
}

TEST(Drainage, AlarmsFollowThePlan) {
    const test::MemoryRecording recording = clamped_drain(1400, {{300, 600}, {700, 1300}});
    const WardRun open = under_plan(recording, kKeptOpen);
    ASSERT_EQ(open.log.size(), 3U) << "the settings and one alarm:\n" << open.told();
    EXPECT_NEAR(open.first("Drain left clamped, began (medium, technical)"), 1110, 10);
    EXPECT_NEAR(open.first("Drain left clamped, ended"), 1305, 10);
    for (const Settings& plan : {kKeptClosed, Settings()}) {
        const WardRun closed = under_plan(recording, plan);
        EXPECT_NEAR(closed.first("Drain left open, began"), 210, 10);
        EXPECT_NEAR(closed.first("Drain left open, ended"), 310, 10);
        EXPECT_EQ(closed.first("Drain left clamped"), WardRun::kNever);
    }
}

TEST(Drainage, AClampIsFoundAndReadThoughStaffLeftTheDrainSetAsOpen) {
    test::MemoryRecording recording = clamped_drain(700, {{100, 650}});
    recording.events = {{.kind = event_kind::kDrainOpen}};
    const WardRun run = under_plan(recording, kKeptOpen);
    EXPECT_NEAR(run.first("set as open, but looks closed"), 510, 10) << run.told();
    EXPECT_NEAR(dsp::clamps_among(run.results.findings).at(0).value, 20, 0.5);
}

TEST(Drainage, AnOpenDrainWithoutAPulseAlarmsUnlessItRestsAtItsChamber) {
    test::MemoryRecording flat = clamped_drain(200, {}, 0);
    EXPECT_EQ(under_plan(flat, kKeptOpen).first("began"), WardRun::kNever);
    const Settings lower{{dsp::kDrainPlanSetting, "open"}, {dsp::kChamberSetting, "6"}};
    EXPECT_LT(under_plan(flat, lower).first("Drain open or blocked, began"), 60);
    flat.events = {{.kind = event_kind::kDrainOpen}};
    EXPECT_LT(under_plan(flat, lower).first("Drain open or blocked, began"), 60);
}

TEST(Drainage, StaffTimeAClampExactlyAndOneWithoutAPulseHasNoValue) {
    test::MemoryRecording recording = clamped_drain(500, {{100, 110}, {200, 260}});
    for (const auto& [from_s, to_s] : Spans{{100, 110}, {198, 261}, {400, 460}}) {
        recording.events.push_back({.time_s = from_s, .kind = event_kind::kDrainClosed});
        recording.events.push_back({.time_s = to_s, .kind = event_kind::kDrainOpen});
    }
    const std::vector<Event> clamps =
        dsp::clamps_among(under_plan(recording, kKeptOpen).results.findings);
    ASSERT_EQ(clamps.size(), 3U);
    EXPECT_EQ(std::tie(clamps[0].time_s, clamps[0].duration_s), std::tuple(100, 10));
    EXPECT_EQ(std::tie(clamps[1].time_s, clamps[1].duration_s), std::tuple(198, 63));
    EXPECT_EQ(clamps[1].kind, dsp::kUnsettledClamp);
    EXPECT_TRUE(std::isnan(clamps[2].value));
    EXPECT_EQ(clamps[2].text, "pulse lost");
}

TEST(Drainage, PrxGoesOnThroughAnOpenDrainOnlyIfAskedAndWhileAPulseRemains) {
    const Settings asked{{dsp::kOpenPrxSetting, "1"}};
    const WardRun pulsing = under_plan(clamped_drain(400, {}), asked);
    EXPECT_GT(pulsing.at(390, "prx").value, 0.9);
    EXPECT_EQ(pulsing.at(390, "prx").note, "drain open");
    EXPECT_FALSE(pulsing.at(390, "rap").has_value());
    EXPECT_FALSE(under_plan(clamped_drain(400, {}, 0), asked).at(390, "prx").has_value());
    EXPECT_THAT(
        WardRun(*clamped_drain(100, {}).reader(), {}, dsp::all_stages(), kKeptOpen).unavailable,
        testing::Contains("Impaired reactivity (drain open)"));
}

TEST(Drainage, NumericsGiveReadingsByTheChambersLevel) {
    const test::MemoryRecording numerics = as_numerics(clamped_drain(1200, {{300, 800}}, 0));
    const WardRun run = under_plan(numerics, kKeptOpen);
    EXPECT_EQ(run.at(200, "icp").note, "drain open");
    EXPECT_EQ(run.at(600, "icp").note, "");
    const std::vector<Event> clamps = dsp::clamps_among(run.results.findings);
    ASSERT_EQ(clamps.size(), 1U);
    EXPECT_NEAR(clamps[0].time_s, 300, 15);
    EXPECT_NEAR(clamps[0].time_s + clamps[0].duration_s, 800, 15);
    EXPECT_NEAR(clamps[0].value, 20, 1);
    EXPECT_EQ(under_plan(numerics, {}).at(600, "icp").note, "drain state unknown");
}

TEST(Drainage, AnOpeningThatStaffDidNotEnterEndsTheReadingOfNumerics) {
    test::MemoryRecording numerics = as_numerics(clamped_drain(1400, {{300, 800}}, 0));
    numerics.events = {{.time_s = 300, .kind = event_kind::kDrainClosed}};
    const std::vector<Event> clamps =
        dsp::clamps_among(under_plan(numerics, kKeptOpen).results.findings);
    ASSERT_EQ(clamps.size(), 1U);
    EXPECT_NEAR(clamps[0].value, 20, 1);
}

TEST(Drainage, AHighPressureWithLittlePulseIsNoOpenDrainAndKeepsItsDose) {
    test::MemoryRecording recording = clamped_drain(700, {{-900, 100}});
    for (std::size_t i = 50UL * 200; i < recording.samples[0].size(); ++i) {
        recording.samples[0][i] += std::min(22.F, static_cast<float>(i - 50UL * 200) / 100);
    }
    for (const Settings& plan : {kKeptOpen, Settings()}) {
        const WardRun run = under_plan(recording, plan);
        EXPECT_EQ(run.at(180, "icp").note, "drain open");
        EXPECT_EQ(run.at(400, "icp").note, "pulse lost");
        EXPECT_LT(run.first("High ICP, began"), 250) << run.told();
        EXPECT_LT(run.first("ICP pulse lost, began"), 310) << run.told();
        EXPECT_NEAR(run.at(690, "icp_dose").value - run.at(330, "icp_dose").value, 1, 0.05);
    }
    recording.events = {{.time_s = 100, .kind = event_kind::kDrainOpen}};
    EXPECT_LT(under_plan(recording, kKeptOpen).first("Drain open or blocked, began"), 320);
}

TEST(Drainage, AProbeKeepsItsDoseWhileTheDrainBesideItIsOpen) {
    test::MemoryRecording recording = clamped_drain(400, {{-900, 900}});
    recording.events = {{.kind = event_kind::kDrainOpen}};
    const WardRun run =
        under_plan(recording, {{dsp::kEvdChannelSetting, "no"}, {dsp::kIcpTargetSetting, "10"}});
    EXPECT_NEAR(run.at(360, "icp_dose").value, 1, 0.02);
    EXPECT_EQ(run.at(360, "icp_dose").note, "");
}

TEST(Drainage, APlainPulseAtTheChambersLevelIsUnknownAndRaisesTheAlarmOfEitherPlan) {
    const Settings closed{{dsp::kDrainPlanSetting, "closed"}, {dsp::kChamberSetting, "10"}};
    for (const double share : {0.35, 1.0}) {
        test::MemoryRecording recording = drain_of(450, through({{0, 10}}), through({{0, share}}));
        for (const auto& [plan, alarm] : {std::pair(kKeptOpen, "Drain left clamped, began"),
                                          std::pair(closed, "Drain left open, began")}) {
            const WardRun run = under_plan(recording, plan);
            EXPECT_EQ(run.at(190, "icp").note, "drain state unknown");
            EXPECT_LT(run.first(alarm), 410) << run.told();
            EXPECT_EQ(run.first(alarm), run.first("its state is unknown"));
        }
        recording.events = {{.time_s = 100, .kind = event_kind::kDrainOpen}};
        EXPECT_EQ(under_plan(recording, kKeptOpen).first("began"), WardRun::kNever);
    }
}

TEST(Drainage, APulseThatStaysSmallFarAboveTheChamberIsLostAndGivesNoReading) {
    // A catheter that blocks while its drain is open, and a pulse that goes with no fall.
    for (const test::MemoryRecording& recording :
         {drain_of(500, through({{100, 10}, {200, 19}}), through({{0, 0.08}})),
          drain_of(500, through({{0, 19}}), through({{100, 1}, {101, 0.2}}))}) {
        const WardRun run = under_plan(recording, kKeptOpen);
        EXPECT_LT(run.first("ICP pulse lost, began"), 360) << run.told();
        EXPECT_EQ(run.at(490, "icp").note, "pulse lost");
        EXPECT_THAT(dsp::clamps_among(run.results.findings), testing::IsEmpty());
    }
}

TEST(Drainage, ClampsAreToldApartByTheMeanWhereMuchOfThePulseRemains) {
    const auto clamps_of = [](double open, double closed, double turn_s) {
        return through({{100, open},
                        {100 + turn_s, closed},
                        {300, closed},
                        {303, open},
                        {380, open},
                        {380 + turn_s, closed},
                        {600, closed},
                        {603, open}});
    };
    const Course mean = clamps_of(10, 20, 40);
    const WardRun run = under_plan(
        drain_of(
            700, [&](double t) { return mean(t) + (t > 200 ? 0.5 * std::sin(t / 8) : 0); },
            clamps_of(0.6, 1, 1)),
        kKeptOpen);
    const std::vector<Event> clamps = dsp::clamps_among(run.results.findings);
    ASSERT_EQ(clamps.size(), 2U);
    EXPECT_NEAR(clamps[0].time_s + clamps[0].duration_s, 300, 15);
    EXPECT_NEAR(clamps[1].time_s, 380, 15);
    EXPECT_NEAR(clamps[1].value, 20, 1);
    EXPECT_EQ(run.at(360, "icp").note, "drain state unknown");
}

TEST(Drainage, StrainingAndCoughingWithTheDrainOpenAreNoClamps) {
    const Course strain = through({{100, 10}, {103, 24}, {130, 24}, {135, 10}});
    const auto mean = [&](double t) {
        const double cough = 28 * std::exp(-std::pow(2 * (std::fmod(t, 2) - 1), 2));
        return strain(t) + (t > 300 && t < 330 ? cough : 0);
    };
    const WardRun run = under_plan(drain_of(450, mean, through({{0, 0.12}})), kKeptOpen);
    EXPECT_THAT(dsp::clamps_among(run.results.findings), testing::IsEmpty());
    EXPECT_EQ(run.first("technical"), WardRun::kNever) << run.told();
    EXPECT_EQ(run.at(440, "icp").note, "drain open");
}

TEST(Drainage, ARiseThatDampsThePulseKeepsItsAlarmAndItsDose) {
    const WardRun run =
        under_plan(drain_of(340, through({{150, 15}, {153, 42}}), through({{150, 1}, {151, 0.1}})),
                   kKeptClosed);
    EXPECT_LT(run.first("High ICP, began"), 175) << run.told();
    EXPECT_EQ(std::min(run.first("isolated"), run.first("drain open")), WardRun::kNever);
    EXPECT_NEAR(run.at(330, "icp_dose").value, 1, 0.05);
}

TEST(Drainage, AStaleEntryOfOpenKeepsAHighPressureOutOfTheDoseForAMinuteOnly) {
    test::MemoryRecording recording = drain_of(500, through({{0, 32}}), through({{0, 1}}));
    recording.events = {{.time_s = 50, .kind = event_kind::kDrainOpen}};
    for (const Settings& plan : {kKeptOpen, Settings()}) {
        const WardRun run = under_plan(recording, plan);
        EXPECT_LT(run.first("check its clamp"), 150) << run.told();
        EXPECT_EQ(run.at(130, "icp").note, "drain state unknown");
        EXPECT_NEAR(run.at(480, "icp_dose").value - run.at(120, "icp_dose").value, 1, 0.02);
    }
}

TEST(Drainage, ADrainThatWasLeftSetAsOpenIsGivenTimeToDrainWhenItIsOpened) {
    test::MemoryRecording recording =
        drain_of(300, through({{200, 30}, {230, 10}}), through({{200, 1}, {201, 0.1}}));
    recording.events = {{.kind = event_kind::kDrainOpen}};
    const WardRun run = under_plan(recording, kKeptOpen);
    EXPECT_EQ(run.at(220, "icp").note, "drain open");
    EXPECT_EQ(run.first("pulse lost"), WardRun::kNever) << run.told();
}

TEST(Drainage, ARiseAtTheEndOfAClampIsItsReading) {
    const Course mean = through({{60, 10}, {100, 16}, {400, 16}, {460, 32}, {465, 10}});
    const Course share = through({{60, 0.1}, {61, 1}, {460, 1}, {461, 0.1}});
    const Event clamp =
        dsp::clamps_among(under_plan(drain_of(500, mean, share), kKeptOpen).results.findings).at(0);
    EXPECT_EQ(clamp.kind, dsp::kUnsettledClamp);
    EXPECT_NEAR(clamp.value, 29, 2);
}

TEST(Drainage, AClampIsReadAnewAfterAGap) {
    test::MemoryRecording recording = clamped_drain(1300, {{100, 1250}});
    std::fill_n(recording.samples[0].begin() + 50L * 200, 50 * 120, std::nanf(""));
    const std::vector<Event> clamps =
        dsp::clamps_among(under_plan(recording, kKeptOpen).results.findings);
    ASSERT_EQ(clamps.size(), 2U);
    EXPECT_NEAR(clamps[1].time_s, 320, 5);
    EXPECT_EQ(clamps[1].kind, dsp::kSettledClamp);
    EXPECT_NEAR(clamps[1].value, 20, 0.5);
}

TEST(Isolation, IsNotSaidOfNumericsThatSubsideOrThatComeSeldom) {
    std::vector<float> cough;
    std::vector<float> seldom;
    for (int t = 0; t < 500; ++t) {
        const double waves = t < 200 ? 2 * std::sin(t / 6.0) : 30 * std::exp((200 - t) / 30.0);
        cough.push_back(static_cast<float>(std::round(13 + waves)));
        // One value a minute, and once a second one.
        constexpr std::array levels{10.F, 12.F, 14.F, 16.F, 35.F, 35.F, 34.F, 34.F, 33.F};
        seldom.push_back(t == 60 ? 11 : levels.at(static_cast<std::size_t>(t / 60)));
    }
    for (const std::vector<float>& icp : {cough, seldom}) {
        test::MemoryRecording recording;
        const WardRun run(*recording.add(Role::Icp, 1, icp).reader());
        EXPECT_EQ(run.first("isolated"), WardRun::kNever) << run.told();
        EXPECT_LT(run.first("High ICP, began"), 265) << run.told();
    }
}

TEST(Isolation, RaisesATechnicalAlarmInPlaceOfThePatientsAndAddsNoDose) {
    for (const double rate_hz : {125.0, 1.0, 0.2}) {
        for (const char* channel : {"auto", "yes"}) {
            const WardRun run(*turned_away(rate_hz).reader(), {}, dsp::all_stages(),
                              {{dsp::kEvdChannelSetting, channel}});
            SCOPED_TRACE(std::to_string(rate_hz) + channel + "\n" + run.told());
            EXPECT_EQ(run.first(kAboutThePatient), WardRun::kNever);
            EXPECT_LT(run.first("technical"), 225);
            EXPECT_LT(run.first("High ICP on a bad signal, began (high"), 280);
            EXPECT_NEAR(run.first("ICP transducer isolated, ended"), 345, 20);
            EXPECT_EQ(run.at(300, "icp").note, "transducer isolated");
            EXPECT_LT(run.at(400, "icp_dose").value, rate_hz < 1 ? 0.1 : 0.001);
            EXPECT_TRUE(run.at(380, "icp").has_value());
        }
    }
}

TEST(Isolation, EndsWhenTheMeanFallsBackToAFlatBaseline) {
    for (const double fall_s : {1, 15}) {
        const WardRun run =
            numerics_of(600, through({{300, 14}, {301, 40}, {420, 33}, {420 + fall_s, 14}}));
        EXPECT_EQ(run.at(400, "icp").note, "transducer isolated");
        EXPECT_NEAR(run.first("ICP transducer isolated, ended"), 430 + fall_s, 12) << run.told();
        EXPECT_EQ(run.at(470, "icp").value, 14);
    }
}

TEST(Isolation, OutlastsAFlickerOfOneDigitOnlyWhileItLeaks) {
    const auto flickering = [](double leak_per_s) {
        return numerics_of(450, [=](double t) {
            const double flicker = t < 300 || t > 310 ? 0.3 * std::sin(2.4 * t) : 0;
            const bool shut = t > 300 && t <= 420;
            return flicker + (shut ? 40.4 - leak_per_s * (t - 300) : 14 + 2 * std::sin(t / 9));
        });
    };
    const WardRun leaking = flickering(0.09);
    EXPECT_EQ(leaking.first(kAboutThePatient), WardRun::kNever) << leaking.told();
    EXPECT_EQ(leaking.at(440, "icp_dose").value, 0);
    EXPECT_LT(flickering(0).first("High ICP, began"), 345);
}

TEST(Isolation, OfAClosedDrainIsNoOpeningThoughTheStopcockTurnsSlowly) {
    const WardRun run =
        under_plan(drain_of(400, through({{150, 14}, {154, 44}, {300, 36}, {300.5, 14}}),
                            through({{150, 1}, {150.1, 0}, {300, 0}, {300.1, 1}})),
                   kKeptClosed);
    EXPECT_LT(run.first("isolated, began"), 170) << run.told();
    EXPECT_THAT(dsp::clamps_among(run.results.findings), testing::IsEmpty());
}

TEST(Isolation, IsNeverSaidOfAProbeAndATrueJumpKeepsItsAlarm) {
    const WardRun probe(*turned_away(1).reader(), {}, dsp::all_stages(),
                        {{dsp::kEvdChannelSetting, "no"}});
    EXPECT_LT(probe.first("High ICP, began"), 225);
    EXPECT_EQ(probe.first("isolated"), WardRun::kNever);
    for (const double rate_hz : {125.0, 1.0}) {
        const WardRun run(*turned_away(rate_hz, true).reader());
        // Numerics that jump at the crest of a slow wave are doubted until it rises again.
        EXPECT_LT(run.first("began"), 222) << run.told();
        EXPECT_LT(run.first("High ICP, began"), rate_hz > 1 ? 222 : 250) << run.told();
        EXPECT_NEAR(run.at(300, "icp").value, 45, 4);
    }
}

}  // namespace
}  // namespace monro::app
