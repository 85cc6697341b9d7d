#include "acquisition/simulator/simulated_patient.h"
#include "core/signal/error.h"
#include "core/signal/series.h"
#include "dsp/evd/assess/assessment.h"
#include "dsp/evd/assess/line_judge.h"
#include "dsp/evd/assess/line_stage.h"
#include "dsp/evd/identify/modes.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/result_log.h"
#include "dsp/spectrum/fft.h"
#include "tests/support/memory_recording.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <random>

namespace monro::dsp {
namespace {

constexpr double kLineRateHz = 125;

std::vector<float> probe_icp(double duration_s, double rate_hz = kLineRateHz,
                             double heart_per_min = 72) {
    acquisition::PatientSpec spec{.icp_mmhg = 16};
    spec.heart_rate_bpm = heart_per_min;
    spec.duration_s = duration_s;
    spec.rate_hz = rate_hz;
    acquisition::SimulatedPatient patient(spec, "");
    return read_series(patient, std::array{ChannelId{0}}).at(0).values;
}

std::vector<DrainMode> line_at(double natural_hz) {
    return {{natural_hz, 0.2}, {11, 0.15}};
}

std::string profile_at(double natural_hz) {
    return fmt::format(R"({{"denominator": [{}]}})",
                       fmt::join(denominator_of(line_at(natural_hz)), ","));
}

std::vector<float> behind_line(const std::vector<float>& icp, double natural_hz,
                               double rate_hz = kLineRateHz, double damping = 0.2) {
    RealFft fft(icp.size());
    std::ranges::copy(icp, fft.samples().begin());
    fft.forward();
    std::vector<DrainMode> modes = line_at(natural_hz);
    modes[0].damping = damping;
    for (double i = 0; std::complex<double> & bin : fft.bins()) {
        bin *= frequency_response(modes, i++ * rate_hz / static_cast<double>(icp.size()));
    }
    fft.inverse();
    return {fft.samples().begin(), fft.samples().end()};
}

std::vector<float> joined_at(double time_s, std::vector<float> first,
                             const std::vector<float>& then) {
    const auto at = static_cast<std::ptrdiff_t>(time_s * kLineRateHz);
    std::copy(then.begin() + at, then.end(), first.begin() + at);
    return first;
}

test::MemoryRecording recorded_icp(std::vector<float> icp, double rate_hz = kLineRateHz) {
    test::MemoryRecording recording;
    recording.add(Role::Icp, rate_hz, std::move(icp));
    return recording;
}

bool is_guarded(const Reading& reading, Cause cause) {
    return !reading.has_value() || reading.status.has(cause);
}

std::vector<double> times_of(const ResultLog& log, std::string_view kind) {
    std::vector<double> times_s;
    for (const Event& event : log.findings) {
        if (event.kind == kind) {
            times_s.push_back(event.time_s);
        }
    }
    return times_s;
}

TEST(LineCheck, MarksThePulseWithinTwoMinutesOfRingingAndUntilItStops) {
    const std::vector<float> icp = probe_icp(660);
    const auto recording =
        recorded_icp(joined_at(450, joined_at(215, icp, behind_line(icp, 4.2)), icp));
    const ResultLog log = analyze_in_memory(*recording.reader());
    ASSERT_EQ(times_of(log, kLineRingsFinding).size(), 1U);
    EXPECT_NEAR(times_of(log, kLineRingsFinding)[0], 215 + 60, 60);
    ASSERT_EQ(times_of(log, kPulseUndistortedFinding).size(), 1U);
    EXPECT_NEAR(times_of(log, kPulseUndistortedFinding)[0], 450 + 60, 60);
    for (const char* trend : {"p2p1", "ttp_ms", "amp", "mwa"}) {
        EXPECT_FALSE(log.reading(19, trend).status.has(Cause::LineRings)) << trend;
        EXPECT_TRUE(is_guarded(log.reading(35, trend), Cause::LineRings)) << trend;
        EXPECT_FALSE(log.reading(62, trend).status.has(Cause::LineRings)) << trend;
    }
    EXPECT_EQ(log.reading(35, "icp").note, "");
    EXPECT_EQ(Status::parse(log.reading(35, "amp").note), Cause::LineRings);
    EXPECT_FALSE(assess_lines(*recording.reader(), {}).at(0).ringing.has_value());

    const ResultLog off = analyze_in_memory(*recording.reader(), {{kJudgeLineSetting, "0"}});
    EXPECT_EQ(off.reading(35, "amp").note, "");
    EXPECT_EQ(off.reading(35, kLineRingsTrend).status, Cause::NotAnalysed);
}

TEST(LineCheck, TrustsTheRightProfileAndDoubtsOneOnAProbe) {
    const std::vector<float> icp = probe_icp(300);
    auto drain = recorded_icp(behind_line(icp, 4.2));
    drain.events.push_back(
        {.time_s = 120, .kind = event_kind::kEvdProfile, .text = profile_at(4.2)});
    const ResultLog right = analyze_in_memory(*drain.reader());
    EXPECT_EQ(right.reading(9, "amp").status, Cause::LineRings);
    EXPECT_EQ(right.reading(20, "amp").note, "");
    EXPECT_EQ(right.reading(20, kLineRingsTrend).value, 1);
    EXPECT_EQ(right.reading(20, kProfileMisfitTrend).value, 0);

    const ResultLog wrong =
        analyze_in_memory(*recorded_icp(icp).reader(), {{kEvdProfileSetting, profile_at(4.2)}});
    EXPECT_EQ(wrong.reading(9, kLineRingsTrend).value, 0);
    EXPECT_TRUE(is_guarded(wrong.reading(9, "p2p1"), Cause::ProfileMisfit));
    EXPECT_TRUE(wrong.reading(9, "ttp_ms").status.has(Cause::ProfileMisfit));
}

TEST(LineCheck, ReportsAFallingResonanceAsABubbleAndThenDoubtsTheProfile) {
    const std::vector<float> icp = probe_icp(900);
    const Settings settings{{kEvdProfileSetting, profile_at(4.25)}};
    const std::vector<float> steady = behind_line(icp, 4.25);
    EXPECT_TRUE(
        times_of(analyze_in_memory(*recorded_icp(steady).reader(), settings), kLikelyBubbleFinding)
            .empty());
    const ResultLog log = analyze_in_memory(
        *recorded_icp(joined_at(480, steady, behind_line(icp, 3.62))).reader(), settings);
    ASSERT_EQ(times_of(log, kLikelyBubbleFinding).size(), 1U);
    EXPECT_NEAR(times_of(log, kLikelyBubbleFinding)[0], 480 + 150, 150);
    EXPECT_EQ(log.reading(45, kProfileMisfitTrend).value, 0);
    EXPECT_EQ(log.reading(85, kProfileMisfitTrend).value, 1);
    EXPECT_EQ(log.figures.at(kLineFigure).value(kRecentBubbleReading), 1);
}

TEST(LineCheck, EstimatesEachChannelsLineAtAnyRate) {
    for (const double rate_hz : {50.0, 240.0, 1000.0}) {
        const std::vector<float> icp = probe_icp(150, rate_hz);
        auto recording = recorded_icp(icp, rate_hz);
        recording.add(Role::Icp, rate_hz, behind_line(icp, 4.2, rate_hz));
        const std::vector<LineAssessment> lines = assess_lines(*recording.reader(), {});
        ASSERT_EQ(lines.size(), 2U);
        EXPECT_EQ(lines[0].ringing, false) << rate_hz;
        EXPECT_THROW((void)lines[0].profile_json(), Error);
        const LineEstimate::Ranged hz = lines[1].estimate.value_or(LineEstimate()).natural_hz;
        EXPECT_LT(hz.low, 4.2) << rate_hz;
        EXPECT_GT(hz.high, 4.2) << rate_hz;
    }
}

TEST(LineCheck, CorrectionWithTheEstimateHelpsAndIsMarkedEvenWithTheCheckOff) {
    const std::vector<float> icp = probe_icp(240);
    const auto drain = recorded_icp(behind_line(icp, 4.2));
    const std::string json = assess_lines(*drain.reader(), {}).at(0).profile_json();
    EXPECT_TRUE(is_estimated_profile(json));
    const ResultLog log =
        analyze_in_memory(*drain.reader(), {{kEvdProfileSetting, json}, {kJudgeLineSetting, "0"}});
    EXPECT_NEAR(log.reading(20, "p2p1").value,
                analyze_in_memory(*recorded_icp(icp).reader()).reading(20, "p2p1").value, 0.1);
    for (std::size_t row = 1; row < 23; ++row) {
        for (const char* trend : {"p2p1", "rise_slope", "amp", "hhc", "rap"}) {
            EXPECT_TRUE(is_guarded(log.reading(row, trend), Cause::EstimatedDrain)) << trend;
        }
    }
}

LineAssessment assessed(std::vector<float> icp, const Settings& settings = {}) {
    return assess_lines(*recorded_icp(std::move(icp)).reader(), settings).at(0);
}

TEST(LineCheck, OffersNoCorrectionOfAnOddLineOrAtAFastHeart) {
    const std::vector<float> icp = probe_icp(180);
    for (const auto& [hz, damping] : {DrainMode{4, 0.55}, {3, 0.8}, {8, 0.2}, {1.8, 0.3}}) {
        EXPECT_NE(assessed(behind_line(icp, hz, kLineRateHz, damping)).why_not_offered(), "") << hz;
    }
    EXPECT_THAT(assessed(behind_line(probe_icp(180, kLineRateHz, 140), 4.2)).why_not_offered(),
                testing::HasSubstr("beats a minute"));
}

TEST(LineCheck, OnASaidProbeOffersNothingAndDoubtsAnyProfileAtOnce) {
    const std::vector<float> ringing = behind_line(probe_icp(180), 4.2);
    EXPECT_EQ(assessed(ringing).why_not_offered(), "");
    EXPECT_EQ(assessed(ringing, {{kEvdChannelSetting, "no"}}).why_not_offered(),
              "a probe needs none");

    auto stay = recorded_icp(ringing);
    stay.events.push_back({.time_s = 125, .kind = event_kind::kSetting, .text = "evd.channel=no"});
    const ResultLog log =
        analyze_in_memory(*stay.reader(), {{kEvdProfileSetting, profile_at(4.2)}});
    EXPECT_EQ(log.reading(10, "amp").note, "");
    EXPECT_EQ(log.reading(12, "amp").status, Cause::ProfileMisfit);
}

TEST(LineCheck, OffersNothingForALineThatChangedAndSaysWhenItRang) {
    const std::vector<float> icp = probe_icp(900);
    const std::vector<float> ringing = behind_line(icp, 4.8);
    for (const double stop_s : {600.0, 760.0, 840.0}) {
        const LineAssessment line = assessed(joined_at(stop_s, ringing, icp));
        EXPECT_NE(line.why_not_offered(), "") << stop_s;
        EXPECT_TRUE(line.shifts.empty()) << stop_s;
        EXPECT_NEAR(line.rang_to_s, stop_s + 55, 55);
    }
    EXPECT_THAT(assessed(joined_at(600, icp, ringing)).sentences().at(1),
                testing::ContainsRegex("rang longest from [67].. to 900 s"));
    const LineAssessment bubble = assessed(joined_at(400, ringing, behind_line(icp, 3.9)));
    EXPECT_EQ(bubble.why_not_offered(), "the line changed during this span");
    EXPECT_THAT(bubble.shifts.at(0).text,
                testing::ContainsRegex("fallen by about (1[5-9]|2[0-3])%"));
}

TEST(LineCheck, CountsNoGapAsJudged) {
    std::vector<float> icp = behind_line(probe_icp(400), 4.2);
    std::fill_n(icp.begin() + 25000, 12500, kMissing);
    EXPECT_NEAR(assessed(icp).judged_s, 400 - 100 - 30, 20);
}

TEST(LineCheck, BlamesTheLineAndNotThePatientForPeaksThatAreLost) {
    const ResultLog log = analyze_in_memory(*recorded_icp(behind_line(probe_icp(180), 3)).reader(),
                                            {{kEvdProfileSetting, profile_at(5.5)}});
    EXPECT_FALSE(log.reading(15, "p2p1").has_value());
    EXPECT_EQ(log.reading(15, "p2p1").status, Cause::ProfileMisfit);
}

TEST(LineCheck, CannotTellWithoutAPulseOfSeveralHarmonics) {
    std::mt19937 random(1);
    std::normal_distribution<float> noise(12, 0.05F);
    for (const float height : {0.0F, 2.0F}) {
        std::vector<float> wave(15000);
        for (float i = 0; float& value : wave) {
            value = noise(random) + height * std::sin(0.06F * i++);
        }
        const LineAssessment line = assess_lines(*recorded_icp(wave).reader(), {}).at(0);
        EXPECT_FALSE(line.ringing.has_value());
        EXPECT_FALSE(line.why_unknown.empty());
    }
    EXPECT_EQ(assess_lines(*recorded_icp(probe_icp(120, 50), 25).reader(), {}).at(0).why_unknown,
              "it needs 40 samples a second");
}

TEST(LineCheck, TrustsTheProfileAgainOnceTheResonanceHasCreptBack) {
    const std::vector<float> icp = probe_icp(3300);
    std::vector<float> wave = behind_line(icp, 4.25);
    for (int step = 0; step <= 10; ++step) {
        wave = joined_at(step == 0 ? 480 : 720 + 180 * step, wave,
                         behind_line(icp, 3.75 + 0.05 * step));
    }
    const ResultLog log =
        analyze_in_memory(*recorded_icp(wave).reader(), {{kEvdProfileSetting, profile_at(4.25)}});
    EXPECT_EQ(times_of(log, kLikelyBubbleFinding).size(), 1U);
    EXPECT_EQ(log.reading(85, kProfileMisfitTrend).value, 1);
    EXPECT_EQ(log.reading(325, kProfileMisfitTrend).value, 0);
    EXPECT_EQ(log.figures.at(kLineFigure).value(kRecentBubbleReading), 0);
}

TEST(LineCheck, AnUnclearLookRenewsOnlyAVerdictThatItAgreesWith) {
    for (const auto& [verdict, odds, unheard] :
         {std::tuple(false, 2.0, true), {false, -2.0, false}, {true, 2.0, false}}) {
        LineJudge::Vote vote{.verdict = verdict};
        vote.add(odds, 3, 0, -0.6);
        EXPECT_EQ(vote.verdict, verdict);
        EXPECT_EQ(vote.unheard, unheard);
    }
}

TEST(LineCheck, StatesABriefMisfitAndJudgesOnlyTheLastProfile) {
    const std::vector<float> icp = probe_icp(1500);
    const std::vector<float> ringing = behind_line(icp, 4.2);
    const LineAssessment late =
        assessed(joined_at(1250, ringing, icp), {{kEvdProfileSetting, profile_at(4.2)}});
    EXPECT_NEAR(late.misfit_s, 190, 50);
    EXPECT_THAT(late.sentences(), testing::Contains(testing::HasSubstr("does not fit for")));
    EXPECT_THAT(late.sentences(), testing::Not(testing::Contains(testing::HasSubstr("no sign"))));

    auto stay = recorded_icp(ringing);
    stay.events.push_back(
        {.time_s = 1200, .kind = event_kind::kEvdProfile, .text = profile_at(4.2)});
    const LineAssessment changed =
        assess_lines(*stay.reader(), {{kEvdProfileSetting, profile_at(2.8)}}).at(0);
    EXPECT_EQ(changed.profile_fits, true);
    EXPECT_EQ(changed.misfit_s, 0);
}

}  // namespace
}  // namespace monro::dsp
