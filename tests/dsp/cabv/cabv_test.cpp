#include "dsp/cabv/summaries.h"
#include "dsp/cabv/triangle.h"
#include "tests/dsp/beats/pulse_train.h"

#include <gtest/gtest.h>

namespace monro::test {
namespace {

using std::numbers::pi;

/// By name, of a pulse whose apex is at point 100 of 200.
std::map<std::string, double> triangle_parameters(const std::function<double(double)>& rise,
                                                  const std::function<double(double)>& fall) {
    std::vector<double> volume(200);
    for (int i = 0; i < 200; ++i) {
        // The offset, the slope and the scale must make no difference.
        volume[i] = 3 + 0.01 * i + 7 * (i <= 100 ? rise(i / 100.0) : fall((199.0 - i) / 99));
    }
    std::map<std::string, double> named;
    const dsp::CabvParameters values = dsp::compare_with_triangle(volume).value().parameters;
    for (std::size_t i = 0; i < values.size(); ++i) {
        named[dsp::cabv_quantities().at(i).name.substr(5)] = values[i];
    }
    return named;
}

TEST(Cabv, ATriangleHasOnlyItsDurations) {
    const auto named = triangle_parameters(std::identity(), std::identity());
    ASSERT_EQ(named.size(), 27U);
    for (const auto& [name, value] : named) {
        EXPECT_NEAR(value,
                    name == "at"   ? 100.0 / 199
                    : name == "dt" ? 99.0 / 199
                                   : 0,
                    1e-9)
            << name;
    }
}

TEST(Cabv, AQuarterSineRiseAndAParabolicFallMeetTheirClosedForms) {
    const auto named = triangle_parameters([](double x) { return std::sin(pi * x / 2); },
                                           [](double x) { return x * x; });
    const double above = 2 / pi - 0.5;
    const double below = 1.0 / 6;
    const std::map<std::string, double> expected{{"maud", above},
                                                 {"maxaud", 0.2105},
                                                 {"aua", above / 2},
                                                 {"mald", 0},
                                                 {"maxald", 0},
                                                 {"ala", 0},
                                                 {"mdud", 0},
                                                 {"maxdud", 0},
                                                 {"dua", 0},
                                                 {"mdld", below},
                                                 {"maxdld", 0.25},
                                                 {"dla", below / 2},
                                                 {"mud", above},
                                                 {"maxud", 0.2105},
                                                 {"ua", above / 2},
                                                 {"mld", below},
                                                 {"maxld", 0.25},
                                                 {"la", below / 2},
                                                 {"mwd", (above + below) / 2},
                                                 {"maxwd", 0.25},
                                                 {"wa", (above + below) / 2},
                                                 {"mad", above},
                                                 {"aa", above / 2},
                                                 {"at", 0.5025},
                                                 {"mdd", below},
                                                 {"da", below / 2},
                                                 {"dt", 0.4975}};
    for (const auto& [name, value] : named) {
        EXPECT_NEAR(value, expected.at(name), 0.002) << name;
    }
}

std::vector<float> flow_wave(double level) {
    return PulseTrain{.gain = [](double) { return 40.0; }, .level = level}.samples();
}

TEST(Cabv, CountsDroppedPulsesAndJudgesEachSideByItself) {
    MemoryRecording recording;
    recording.add(Role::Cbfv, 125, flow_wave(40)).add(Role::Cbfv, 125, flow_wave(130));
    recording.events = {
        {.time_s = 20.4, .duration_s = 7.6, .kind = event_kind::kArtefact, .channel = 0}};
    const dsp::CabvSummaries summaries = dsp::summarise_cabv(*recording.reader(), {});
    EXPECT_EQ(summaries.values("dropped: marked"), (std::vector{10.0, 0.0}));
    EXPECT_EQ(summaries.values("pulses")[0] + summaries.values("dropped")[0], 75);
    EXPECT_NEAR(summaries.values("cabv_maud")[0], summaries.values("cabv_maud")[1], 0.002);
    EXPECT_EQ(summaries.sides[0].note, "");
    EXPECT_EQ(summaries.sides[1].note, "mean CBFV outside 30-120 cm/s");

    recording.events[0].duration_s = 35;
    const Figure sparse = dsp::summarise_cabv(*recording.reader(), {}).sides[0];
    EXPECT_TRUE(std::isnan(sparse.value("cabv_maud")));
    EXPECT_EQ(sparse.note, "clean pulses fill under half of the time");
}

TEST(Cabv, ASaturatedRecordingGetsNoValues) {
    std::vector<float> flow = flow_wave(40);
    for (float& sample : flow) {
        sample = std::min(sample, 70.0F);
    }
    EXPECT_EQ(analysis_of(Role::Cbfv, 125, flow).figures.at("cabv_summary").note, "CBFV saturates");
}

TEST(Cabv, PulsatileOutflowTakesAwayTheShapeOfAbp) {
    // What is left of the flow is a cosine, so the volume is a sine with its apex in the middle.
    const auto pressure = [](double t) { return 1 + 0.1 * unit_sine(2.5, t); };
    MemoryRecording recording;
    recording.add(Role::Cbfv, 125, sampled_function(40, 125, [&](double t) {
                      return 60 * pressure(t) + 25 * unit_sine(1.25, t);
                  }));
    const Settings pulsatile{{"cabv.outflow", "pulsatile"}};
    EXPECT_EQ(indices_of(recording, pulsatile).reading(2, "cabv_maud").note, "no ABP");
    recording.add(Role::Abp, 125,
                  sampled_function(40, 125, [&](double t) { return 90 * pressure(t); }));
    const dsp::ResultLog log = indices_of(recording, pulsatile);
    EXPECT_NEAR(log.reading(2, "cabv_at").value, 0.5, 0.01);
    EXPECT_NEAR(log.reading(2, "cabv_maxaud").value, 0.2105 / 2, 0.005);
    EXPECT_GT(std::abs(indices_of(recording).reading(2, "cabv_maxaud").value - 0.2105 / 2), 0.02);
}

}  // namespace
}  // namespace monro::test
