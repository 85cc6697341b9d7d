#include "dsp/evd/identify/identification.h"

#include "dsp/evd/bench/virtual_bench.h"
#include "dsp/evd/comparison.h"
#include "dsp/evd/profile_library.h"
#include "tests/support/paths.h"

#include <gmock/gmock.h>

#include <numbers>
#include <random>

namespace monro::dsp {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// The textbook response of one section to a fall of 5 mmHg at 1 s.
Series textbook_step(double hz, double damping, unsigned seed, double rate_hz = 200) {
    std::mt19937 random(seed);
    std::normal_distribution<double> noise(0, 0.05);
    const double omega = 2 * std::numbers::pi * hz;
    const double root = std::sqrt(1 - damping * damping);
    Series step{0, rate_hz, {}};
    for (int i = 0; i < 4 * rate_hz; ++i) {
        const double t = std::max(0.0, i / rate_hz - 1);
        const double left =
            std::exp(-damping * omega * t) * std::sin(omega * root * t + std::acos(damping)) / root;
        step.values.push_back(static_cast<float>(10 + 5 * left + noise(random)));
    }
    return step;
}

Identification bench_fit(const BenchSpec& bench) {
    const BenchTest test = run_bench(bench, step_drive(500, 3));
    return identify_from_steps(test.output, test.input, 4);
}

TEST(DrainIdentification, TheClassicalEstimateIsTheTextbooks) {
    const Identification found = identify_from_steps(textbook_step(4.25, 0.2, 1), {}, 2);
    ASSERT_TRUE(found.classical);
    EXPECT_NEAR(found.classical->natural_hz, 4.25, 0.25);
    EXPECT_NEAR(found.classical->damping, 0.2, 0.025);
    EXPECT_NEAR(found.modes[0].natural_hz, 4.25, 0.02);
}

TEST(DrainIdentification, TheConfidenceBandHoldsTheTruthNineteenTimesInTwenty) {
    int inside = 0;
    for (unsigned seed = 0; seed < 200; ++seed) {
        const Identification found = identify_from_steps(textbook_step(4, 0.2, seed), {}, 2);
        const FittedResponse& at_resonance = found.response.at(35);
        ASSERT_EQ(at_resonance.frequency_hz, 4);
        inside +=
            std::abs(at_resonance.gain_db - 20 * std::log10(2.5)) <= at_resonance.gain_margin_db;
    }
    EXPECT_GE(inside, 182);
    EXPECT_LE(inside, 198);
}

TEST(DrainIdentification, MarksARepeatThatIsUnlikeTheOthers) {
    Series test{0, 200, {}};
    for (unsigned repeat = 0; repeat < 5; ++repeat) {
        for (const float value : textbook_step(repeat == 2 ? 3 : 4, 0.2, repeat).values) {
            test.values.push_back(repeat % 2 == 0 ? value : 25 - value);
        }
    }
    const Identification found = identify_from_steps(test, {}, 2);
    ASSERT_EQ(found.steps.size(), 5U);
    EXPECT_TRUE(found.steps[2].outlier);
    EXPECT_EQ(found.repeats, 4);
    EXPECT_NEAR(found.modes[0].natural_hz, 4, 0.02);
}

TEST(DrainIdentification, FitsTheRingingAfterASaturatedLevel) {
    Series step = textbook_step(4, 0.2, 1);
    for (float& value : step.values) {
        value = std::min(value, 13.0F);
    }
    const Identification found = identify_from_steps(step, {}, 0);
    EXPECT_NEAR(found.modes[0].natural_hz, 4, 0.08);
    EXPECT_NEAR(found.modes[0].damping, 0.2, 0.02);
    EXPECT_THAT(found.warnings, testing::Contains(HasSubstr("saturated")));
}

TEST(DrainIdentification, RefusesABadTestWithItsCause) {
    const auto refused = [](const Series& output, const char* cause) {
        EXPECT_THAT([&] { (void)identify_from_steps(output, {}, 0); },
                    ThrowsMessage<Error>(HasSubstr(cause)));
    };
    Series clipped = textbook_step(4, 0.2, 1);
    for (float& value : clipped.values) {
        value = std::max(value, 9.0F);
    }
    refused(clipped, "clipped");
    refused({0, 200, std::vector<float>(2000, 10)}, "no step");
    refused({0, 200, {}}, "no step");
    refused(textbook_step(4, 0.9, 1), "does not ring");
    refused(textbook_step(4, 0.2, 1, 50), "100 Hz or more");
    refused(run_bench({.open = true}, step_drive(200, 2)).output, "close the drain");

    const BenchTest still = run_bench({}, {0, 100, std::vector<float>(6000, 10)});
    EXPECT_THAT([&] { (void)identify_from_pair(still.output, still.input, 0); },
                ThrowsMessage<Error>(HasSubstr("too little excitation")));
}

TEST(DrainIdentification, TakesAPairAtTwoRatesWithAGap) {
    const BenchTest test = run_bench({.sections = 1}, sweep_drive(500));
    const auto every = [](const Series& series, std::size_t stride) {
        Series taken{0, series.rate_hz / static_cast<double>(stride), {}};
        for (std::size_t i = 0; i < series.values.size(); i += stride) {
            taken.values.push_back(series.values[i]);
        }
        return taken;
    };
    Series output = every(test.output, 4);
    output.values[6000] = kMissing;
    EXPECT_NEAR(identify_from_pair(output, every(test.input, 5), 2).modes[0].natural_hz,
                identify_from_pair(test.output, test.input, 2).modes[0].natural_hz, 0.01);
}

TEST(VirtualBench, OneSectionRingsAsItsInertanceAndComplianceSay) {
    const double inertance =
        1000 * 4 / std::numbers::pi * (0.35 / (1.9e-3 * 1.9e-3) + 1.68 / (3e-3 * 3e-3));
    const double compliance = 3e-12 * 2.03 + 0.5e-6 / (770 * 133.322);
    const BenchTest test = run_bench({.sections = 1, .bubble_ml = 0.5}, step_drive(500, 3));
    EXPECT_NEAR(identify_from_steps(test.output, test.input, 2).modes[0].natural_hz,
                1 / (2 * std::numbers::pi * std::sqrt(inertance * compliance)), 0.02);
}

TEST(DrainComparison, TellsABubbleFromALeakAndFromNoChange) {
    const EvdProfile stored{"stored", denominator_of(bench_fit({}).modes)};
    const auto change = [&](const BenchSpec& bench) {
        return compare_drains(stored, bench_fit(bench).modes[0]).change;
    };
    EXPECT_EQ(change({.seed = 2}), DrainChange::None);
    EXPECT_EQ(change({.bubble_ml = 0.2}), DrainChange::BubbleAtTransducer);
    EXPECT_EQ(change({.leak_ml_min_mmhg = 0.15}), DrainChange::Leak);
}

TEST(DrainComparison, CallsNoLeakABubbleAndNoBubbleALeak) {
    const EvdProfile stored{"stored", denominator_of(bench_fit({}).modes)};
    const auto compared = [&](const BenchSpec& bench) {
        const BenchTest test = run_bench(bench, step_drive(500, 3));
        return compare_drains(stored, identify_from_steps(test.output, test.input, 0).modes[0]);
    };
    for (const double leak : {0.3, 0.6}) {
        EXPECT_EQ(compared({.leak_ml_min_mmhg = leak}).change, DrainChange::Leak) << leak;
    }
    EXPECT_EQ(compared({.bubble_ml = 1.5}).change, DrainChange::BubbleAtTransducer);
    EXPECT_EQ(compared({.bubble_ml = 0.5, .bubble_place = 0}).change, DrainChange::BubbleAtTip);
}

TEST(DrainIdentification, RemovesAndNamesHumWhereverSamplingPutsIt) {
    for (const auto& [rate_hz, mains_hz] :
         {std::pair(1000.0, 49.9), {1000, 120.1}, {100, 60.03}, {100, 49.95}, {125, 60}}) {
        Series step = textbook_step(4, 0.2, 1, rate_hz);
        EXPECT_TRUE(identify_from_steps(step, {}, 2).hum.empty());
        for (std::size_t i = 0; i < step.values.size(); ++i) {
            step.values[i] += static_cast<float>(
                std::cos(2 * std::numbers::pi * mains_hz * static_cast<double>(i) / rate_hz));
        }
        const Identification found = identify_from_steps(step, {}, 2);
        ASSERT_EQ(found.hum.size(), 1U) << rate_hz << " " << mains_hz;
        EXPECT_NEAR(found.hum[0].frequency_hz, mains_hz, 0.1);
        EXPECT_NEAR(found.hum[0].size_mmhg, 1, 0.25);
        EXPECT_GT(found.fit_percent, 95) << rate_hz << " " << mains_hz;
        EXPECT_NEAR(found.modes[0].natural_hz, 4, 0.04);
    }
}

TEST(DrainIdentification, SaysSoWhenTheFitDisagreesWithTheClassicalEstimate) {
    Identification found{.modes = {{5, 0.2}}, .classical = DrainMode{4.2, 0.2}, .fit_percent = 99};
    judge(found);
    EXPECT_THAT(found.warnings, testing::ElementsAre(HasSubstr("classical estimate")));
}

TEST(DrainIdentification, FollowsASlowValveThatTheReferenceRecorded) {
    const BenchTest test = run_bench({.valve_ms = 35}, step_drive(500, 3));
    const Identification found = identify_from_steps(test.output, test.input, 0);
    EXPECT_THAT(found.warnings, testing::IsEmpty());
    EXPECT_NEAR(found.modes[0].natural_hz, 4.25, 0.03);
    EXPECT_LE(identify_from_steps(test.output, {}, 0).usable_to_hz, 10);
}

TEST(DrainIdentification, CoarseSamplesAreNotTakenForClipping) {
    Series step = textbook_step(3, 0.3, 1, 100);
    for (float& value : step.values) {
        value = std::round(2 * value) / 2;
    }
    const Identification found = identify_from_steps(step, {}, 2);
    EXPECT_NEAR(found.modes[0].natural_hz, 3, 0.1);
    EXPECT_THAT(found.warnings, testing::Contains(HasSubstr("rounded to 0.5 mmHg")));
}

TEST(DrainIdentification, KeepsDriftOutOfTheStaticGain) {
    for (const auto& [repeats, mmhg_per_s] : {std::pair(3, 0.03), {3, -0.02}, {1, 0.15}, {3, 0}}) {
        BenchTest test = run_bench({}, step_drive(250, repeats));
        for (std::size_t i = 0; i < test.output.values.size(); ++i) {
            test.output.values[i] = static_cast<float>(1.028 * test.output.values[i] +
                                                       mmhg_per_s * static_cast<double>(i) / 250);
        }
        const Identification found = identify_from_steps(test.output, test.input, 0);
        ASSERT_TRUE(found.channels);
        EXPECT_NEAR(found.channels->gain, 1.028, 1.5 * found.channels->gain_margin);
        EXPECT_LT(found.channels->gain_margin, repeats > 1 ? 0.004 : 0.012);
        EXPECT_NEAR(found.channels->drift_mmhg_per_min, 60 * mmhg_per_s, repeats > 1 ? 0.1 : 1.5);
        EXPECT_EQ(testing::Value(found.warnings, testing::Contains(HasSubstr("drifts"))),
                  mmhg_per_s != 0);
    }
}

TEST(DrainIdentification, FollowsAValveThatBouncesWithSharpEdges) {
    const std::vector<DrainMode> truth = bench_fit({.sections = 2}).modes;
    for (const auto& [rate_hz, back_mmhg] : {std::pair(250.0, 3.0F), {1000, 3}, {500, 0.7F}}) {
        Series drive = step_drive(rate_hz, 3);
        for (std::size_t i = 0; i < drive.values.size(); ++i) {
            const double since_s = std::fmod(static_cast<double>(i) / rate_hz, 7) - 1;
            drive.values[i] += since_s > 0.03 && since_s < 0.054 ? back_mmhg : 0;
        }
        const BenchTest test = run_bench({.sections = 2}, drive);
        const Identification found = identify_from_steps(test.output, test.input, 0);
        EXPECT_THAT(found.warnings, testing::IsEmpty()) << rate_hz;
        for (const double hz : {4, 6, 8, 10}) {
            EXPECT_NEAR(
                std::abs(frequency_response(found.modes, hz) / frequency_response(truth, hz)), 1,
                0.06)
                << rate_hz << " " << hz;
        }
    }
}

TEST(DrainIdentification, TakesAFlushBeyondTheInputRangeForOneRelease) {
    const std::vector<DrainMode> line{{4.6, 0.18}};
    std::vector<double> times_s(1750);
    std::ranges::generate(times_s, [i = 0]() mutable { return i++ / 125.0; });
    const std::vector<double> opened = step_response(line, times_s, 4);
    const std::vector<double> closed = step_response(line, times_s, 5.5);
    Series flush{0, 125, {}};
    std::mt19937 random(1);
    std::normal_distribution<double> noise(0, 0.05);
    for (std::size_t i = 0; i < times_s.size(); ++i) {
        const double mmhg = 12 + 2 * std::sin(7.5 * times_s[i]) + 288 * (opened[i] - closed[i]);
        flush.values.push_back(static_cast<float>(std::min(mmhg, 200.0) + noise(random)));
    }
    const Identification found = identify_from_steps(flush, {}, 0);
    EXPECT_EQ(found.repeats, 1);
    EXPECT_NEAR(found.modes[0].natural_hz, 4.6, 0.05);
    EXPECT_NEAR(found.modes[0].damping, 0.18, 0.01);
}

TEST(DrainIdentification, NamesWhatIsWrongWithTheChannels) {
    const BenchTest test = run_bench({}, step_drive(250, 2));
    const auto times = [&](float gain) {
        Series scaled = test.output;
        std::ranges::for_each(scaled.values, [gain](float& value) { value *= gain; });
        return scaled;
    };
    const auto refused = [](const Series& drained, const Series& driven, const char* cause) {
        EXPECT_THAT([&] { (void)identify_from_steps(drained, driven, 2); },
                    ThrowsMessage<Error>(HasSubstr(cause)));
    };
    refused(test.input, test.output, "exchanged");
    refused(times(0.1F), test.input, "the output's scale");
    refused(textbook_step(4, 0.9, 1), textbook_step(40, 0.9, 2), "look for a blockage");
    const BenchTest leaking = run_bench({.leak_ml_min_mmhg = 3}, step_drive(250, 2));
    refused(leaking.output, leaking.input, "look for a leak, and");
    EXPECT_THAT(identify_from_steps(times(-1), test.input, 2).warnings,
                testing::Contains(HasSubstr("polarity")));
}

TEST(DrainIdentification, FindsHumBesideAFoldedHarmonicAndSaysWhatSamplingHides) {
    const auto fit = [](double rate_hz, double mains_hz) {
        Series step = textbook_step(4, 0.2, 1, rate_hz);
        for (std::size_t i = 0; i < step.values.size(); ++i) {
            const double phase = 2 * std::numbers::pi * mains_hz * static_cast<double>(i) / rate_hz;
            step.values[i] +=
                static_cast<float>(0.5 * std::sin(phase) + 0.25 * std::sin(3 * phase));
        }
        return identify_from_steps(step, {}, 2);
    };
    const Identification beside = fit(125, 60);
    ASSERT_EQ(beside.hum.size(), 2U);
    EXPECT_NEAR(beside.hum[0].frequency_hz, 60, 0.1);
    EXPECT_NEAR(beside.hum[0].size_mmhg, 0.5, 0.03);
    EXPECT_THAT(beside.warnings, testing::Contains(HasSubstr("mains hum")));
    EXPECT_TRUE(fit(100, 50.03).hum.at(0).at_least);
    EXPECT_THAT(fit(500, 60).warnings, testing::IsEmpty());
}

TEST(DrainComparison, ReadsThePublishedBubblesAsThePaperDoes) {
    const std::vector<DrainMode> closed{{4.25, 0.2}, {9.1, 0.1}};
    const EvdProfile stored{"closed", denominator_of(closed)};
    EXPECT_NEAR(modes_of(stored.denominator).at(1).natural_hz, 9.1, 1e-9);
    EXPECT_EQ(compare_drains(stored, {3.62, 0.21}).change, DrainChange::BubbleAtTransducer);
    EXPECT_EQ(compare_drains(stored, {3.69, 0.24}).change, DrainChange::BubbleAtTransducer);
    EXPECT_EQ(compare_drains(stored, {5.3, 0.18}).change, DrainChange::BubbleAtTip);
}

TEST(ProfileLibrary, KeepsTwoOfOneNameAndListsABrokenFile) {
    test::TempFolder folder;
    const BenchTest test = run_bench({}, step_drive(500, 3));
    const std::string json = profile_json(identify_from_steps(test.output, test.input, 0),
                                          {"../Ward 3", "step", "2026-01-31", "EDS", "168 cm"});
    EXPECT_NE(add_profile(folder.path(), json), add_profile(folder.path(), json));
    folder.write("broken.json", "{");
    const std::vector<LibraryEntry> entries = list_profiles(folder.path());
    ASSERT_EQ(entries.size(), 3U + 6U);
    EXPECT_EQ(entries[0].profile.tubing, "168 cm");
    EXPECT_GT(entries[0].profile.usable_to_hz, 10);
    EXPECT_THAT(entries[2].problem, HasSubstr("not valid JSON"));
}

TEST(DrainIdentification, FitsAFlushFromTheCyclesThatAreNotClipped) {
    std::vector<double> times_s(2000);
    std::ranges::generate(times_s, [i = 0]() mutable { return i++ / 250.0; });
    for (const auto& [hz, damping, top] :
         {std::tuple(3.9, 0.21, 200.0), {3.0, 0.15, 100.0}, {6.0, 0.15, 400.0}}) {
        const std::vector<DrainMode> line{{hz, damping}, {17, 0.2}};
        const std::vector<double> opened = step_response(line, times_s, 2);
        const std::vector<double> closed = step_response(line, times_s, 4.5);
        Series flush{0, 250, {}};
        std::mt19937 random(1);
        std::normal_distribution<double> noise(0, 0.1);
        for (std::size_t i = 0; i < times_s.size(); ++i) {
            flush.values.push_back(static_cast<float>(
                std::clamp(10 + 290 * (opened[i] - closed[i]) + noise(random), -50.0, top)));
        }
        const Identification found = identify_from_steps(flush, {}, 0);
        EXPECT_NEAR(found.modes[0].natural_hz, hz, 0.02 * hz);
        EXPECT_NEAR(found.modes[0].damping, damping, 0.02) << hz;
    }
}

}  // namespace
}  // namespace monro::dsp
