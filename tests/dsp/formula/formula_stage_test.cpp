#include "dsp/evd/profile_setting.h"
#include "dsp/formula/setting_set.h"
#include "dsp/pipeline/pipeline.h"
#include "tests/dsp/indices/made_signals.h"
#include "tests/support/paths.h"

#include <gmock/gmock.h>

namespace monro::dsp {
namespace {

std::vector<float> pulsing_icp(double seconds) {
    return test::sampled_function(seconds, 125, [](double time_s) {
        return 12 + 2 * test::unit_sine(1.2, time_s) + test::unit_sine(0.25, time_s);
    });
}

TEST(FormulaStage, RunsWithoutAPlanToo) {
    test::MemoryRecording recording;
    recording.add(Role::Icp, 125, pulsing_icp(60)).add(Role::Pbto2, 1, std::vector<float>(60, 25));
    const Settings settings{{"formula.sum", "icp + pbto2"}};
    const ResultLog log = analyze_in_memory(*recording.reader(), settings);
    EXPECT_NEAR(log.reading(3, "sum").value, 37, 0.2);
    ResultLog streamed;
    analyze(*recording.reader(), settings, streamed);
    EXPECT_EQ(streamed.rows.at(3).readings.back().value, log.reading(3, "sum").value);
    EXPECT_EQ(streamed.reading(3, "icp").value, log.reading(3, "icp").value);
    EXPECT_EQ(Pipeline(recording.info, settings, streamed).layout().trends.back().name, "sum");
}

TEST(FormulaStage, SaysWhatARecordingLacks) {
    test::MemoryRecording recording;
    recording.add(Role::Icp, 125, pulsing_icp(60)).add(Role::Spo2, 1, std::vector<float>(60, 97));
    const ResultLog log = test::indices_of(recording, {{"formula.a", "mean(pbto2, 3600)"},
                                                       {"formula.b", "lag(prx_2, 3600)"},
                                                       {"formula.c", "beat(abp, max)"},
                                                       {"formula.d", "power(spo2, 0.1, 2, 60)"},
                                                       {"formula.e", "channel('Pump')"},
                                                       {"formula.f", "beat(spo2, max)"}});
    EXPECT_EQ(log.reading(4, "a").note, "no PbtO2");
    EXPECT_EQ(log.reading(4, "b").note, "no second ICP");
    EXPECT_EQ(log.reading(4, "c").note, "no ABP");
    EXPECT_EQ(log.reading(4, "d").note, "rate too low");
    EXPECT_EQ(log.reading(4, "e").note, "no signal");
    EXPECT_EQ(log.reading(4, "f").note, "no pulsatile signal");
    EXPECT_THAT(log.findings, testing::Contains(testing::Field(
                                  &Event::text, testing::HasSubstr("the channel 'Pump'"))));
}

TEST(FormulaStage, WavesBringTheirMarksAndTheirLinesCaveats) {
    test::MemoryRecording recording;
    recording.add(Role::Icp, 125, pulsing_icp(200)).add(Role::None, 1, std::vector<float>(200, 7));
    recording.info.channels[1].name = "Pump";
    recording.events = {{.time_s = 100, .duration_s = 20, .kind = event_kind::kArtefact}};
    const Settings settings{{kEvdChannelSetting, "yes"},
                            {"formula.size", "beat(icp, amplitude)"},
                            {"formula.pulse", "power(icp, 0.8, 3, 20)"},
                            {"formula.pump", "channel(\"Pump\")"}};
    const ResultLog log = run_in_memory(make_plan(recording.info, settings), *recording.reader());
    EXPECT_NEAR(log.reading(8, "pulse").value, 2, 0.02);
    EXPECT_NEAR(log.reading(8, "size").value, 4, 0.3);
    EXPECT_EQ(log.reading(8, "pump").value, 7);
    for (const char* name : {"size", "pulse"}) {
        EXPECT_TRUE(log.reading(8, name).status.has(Cause::Uncorrected)) << name;
    }
    for (const char* name : {"size", "pulse", "pump"}) {
        EXPECT_EQ(log.reading(11, name).note, "marked") << name;
        EXPECT_FALSE(log.reading(11, name).has_value()) << name;
        EXPECT_TRUE(log.reading(17, name).has_value()) << name;
    }
    const ResultLog cut =
        run_in_memory(make_plan(recording.info, settings), *recording.reader(0.37));
    EXPECT_EQ(cut.reading(17, "pulse").value, log.reading(17, "pulse").value);
}

TEST(FormulaStage, AProbeBesideAnOpenDrainMarksItsWavesAndCorrelations) {
    test::MemoryRecording recording;
    recording.add(Role::Icp, 125, test::sampled_function(400, 125, [](double time_s) {
                      return 12 + 2 * test::unit_sine(1.2, time_s) + test::unit_sine(0.013, time_s);
                  }));
    recording.events = {{.time_s = 200, .kind = event_kind::kDrainOpen}};
    const Settings settings{{kEvdChannelSetting, "no"},
                            {"formula.level", "mean(icp, 60)"},
                            {"formula.size", "beat(icp, amplitude)"},
                            {"formula.slow", "power(icp, 0.1, 0.5, 60)"},
                            {"formula.plain", "corr(level, lag(icp, 10), 100)"},
                            {"formula.coarse", "corr(icp, lag(icp, 10), 120, 20)"}};
    const ResultLog log = run_in_memory(make_plan(recording.info, settings), *recording.reader());
    for (const char* name : {"size", "slow", "plain", "coarse"}) {
        EXPECT_TRUE(log.reading(17, name).has_value()) << name;
        EXPECT_FALSE(log.reading(17, name).status.has(Cause::DrainOpen)) << name;
        EXPECT_TRUE(log.reading(25, name).status.has(Cause::DrainOpen)) << name;
    }
    EXPECT_EQ(log.reading(25, "level").note, "");
}

TEST(FormulaSets, ADrainsProfileIsRefused) {
    test::TempFolder folder;
    const auto set = folder.write(
        "lab.json", std::string(R"({"settings": {")") + kEvdProfileSetting + R"(": "{}"}})");
    EXPECT_THAT([&] { (void)load_setting_set(set.string()); },
                testing::ThrowsMessage<Error>(testing::HasSubstr("a drain's profile")));
}

TEST(FormulaStage, ALagKeepsTheRecordingsTimeAcrossAGapThatIsCutOut) {
    // The first gap uses up the day that is run through.
    const RecordingInfo info{.channels = {{"ICP", "mmHg", Role::Icp, 1}}};
    const Plan plan =
        make_plan(info, {{"keep_artefacts", "1"}, {"formula.before", "lag(icp, 72000)"}});
    ResultLog log;
    log.layout = plan.layout;
    Pipeline pipeline(plan, log);
    for (const auto& [start_s, level] :
         {std::pair(0.0, 5.0F), {86400.0, 10.0F}, {86400.0 + 72000, 15.0F}}) {
        pipeline.on_samples({0, start_s, 1, std::vector<float>(100, level)});
    }
    pipeline.finish();
    ASSERT_LT(log.rows.size(), 12000U);
    EXPECT_EQ(log.trend("before").back(), 10);
    EXPECT_EQ(std::ranges::count(log.trend("before"), 10), 10);
}

}  // namespace
}  // namespace monro::dsp
