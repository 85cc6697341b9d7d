#include "dsp/calibration/acceptance.h"
#include "dsp/calibration/bench_text.h"
#include "dsp/calibration/plausible_drains.h"
#include "dsp/calibration/repeat_trial.h"
#include "dsp/evd/bench/virtual_bench.h"
#include "dsp/evd/profile_library.h"
#include "dsp/evd/profile_setting.h"
#include "tests/support/paths.h"

#include <gmock/gmock.h>

namespace monro::dsp {
namespace {

using testing::Contains;
using testing::HasSubstr;

DrainTest steps_on(const BenchSpec& bench) {
    BenchTest made = run_bench(bench, step_drive(250, 3));
    return {std::move(made.output), std::move(made.input)};
}

TEST(UnseenRepeat, FailsWhenTheLineChangedOrTheProfileIsAnothers) {
    DrainTest test = steps_on({});
    const FittedTest steady = fit_test(test, 0);
    EXPECT_GT(steady.repeat.measured_error_percent, 30);
    EXPECT_LT(steady.repeat.corrected_error_percent, 4);
    EXPECT_THAT(steady.found.warnings, testing::IsEmpty());
    EXPECT_LT(fit_test({test.output, {}}, 0).repeat.corrected_error_percent, 4);
    EXPECT_GT(
        try_on_repeat({"", denominator_of(std::vector<DrainMode>{{3, 0.2}})}, test, steady.found)
            .corrected_error_percent,
        30);

    // Of two steps, neither can be told for an outlier.
    test.output.values.resize(3000);
    std::copy_n(steps_on({.bubble_ml = 0.3}).output.values.begin() + 1750, 1250,
                test.output.values.begin() + 1750);
    EXPECT_THAT(fit_test(test, 0).found.warnings, Contains(HasSubstr("did not use")));
    test.output.values.resize(1000);
    EXPECT_THAT(fit_test(test, 0).repeat.problem, HasSubstr("two steps"));
}

TEST(BenchLimits, AFigureOutsideThemOrNotMeasuredFails) {
    test::TempFolder folder;
    write_limits(folder / "limits.json",
                 {{"natural_hz", {4, 4.5}}, {"static_gain", {.least = 0.98}}});
    const BenchLimits limits = read_limits(folder / "limits.json");
    const auto verdict = [&](double hz, std::optional<ChannelMatch> channels) {
        return describe_acceptance(
            with_limits({.modes = {{hz, 0.2}}, .channels = channels}, limits));
    };
    EXPECT_THAT(verdict(4.2, ChannelMatch()), HasSubstr("PASS"));
    EXPECT_THAT(verdict(3.9, ChannelMatch()), HasSubstr("FAIL"));
    EXPECT_THAT(verdict(4.2, std::nullopt), HasSubstr("FAIL"));
    for (const char* bad :
         {R"({"dampng": {"most": 1}})", R"({"damping": {"max": 1}})", R"({"damping": 1})", "[]",
          R"({"damping": {"least": 2, "most": 1}})", R"({"damping": {}})"}) {
        folder.write("bad.json", bad);
        EXPECT_THROW((void)read_limits(folder / "bad.json"), Error) << bad;
    }
}

TEST(BenchLimits, PassNothingThatIsTooLargeOrNotKnownWellEnough) {
    const auto verdict = [](ChannelMatch channels, const BenchLimits& limits) {
        return describe_acceptance(
            with_limits({.modes = {{4, 0.2}}, .channels = channels}, limits));
    };
    const BenchLimits lone{{"offset_mmhg", {.most = 1}}, {"delay_ms", {.least = -5}}};
    EXPECT_EQ(verdict({.offset_mmhg = -0.9, .delay_s = 0.004}, lone),
              "PASS, within the unit's limits");
    EXPECT_EQ(verdict({.offset_mmhg = -3}, lone), "FAIL: 1 figure misses the unit's limits");
    EXPECT_THAT(verdict({.offset_mmhg = -3, .delay_s = 0.015}, lone), HasSubstr("2 figures miss"));
    EXPECT_THAT(verdict({.offset_mmhg = -3}, {{"offset_mmhg", {-4, 1}}}), HasSubstr("PASS"));

    const auto warnings = [](double margin) {
        return with_limits({.modes = {{4, 0.2}},
                            .channels = ChannelMatch{.gain = 1.015, .gain_margin = margin}},
                           {{"static_gain", {0.98, 1.02}}})
            .warnings;
    };
    EXPECT_THAT(warnings(0.002), testing::IsEmpty());
    EXPECT_THAT(warnings(0.01), Contains(HasSubstr("may lie outside")));
    EXPECT_THAT(describe_acceptance(with_limits({.modes = {{4, 0.2}}, .hum = {{50, 50, 0.2, true}}},
                                                {{"hum_mmhg", {.most = 0.35}}})),
                HasSubstr("FAIL"));
}

TEST(PlausibleDrains, ScatterAsTheCovarianceSays) {
    const auto drains = plausible_drains(
        R"({"natural_hz": [4], "damping": [0.2], "covariance": [1e-4, 0, 0, 1e-8]})");
    double squares = 0;
    for (const EvdProfile& drain : drains) {
        squares += std::pow(std::log(modes_of(drain.denominator).at(0).natural_hz / 4), 2);
    }
    EXPECT_NEAR(std::sqrt(squares / static_cast<double>(drains.size())), 0.01, 0.003);
    EXPECT_TRUE(plausible_drains(load_profile_json("step-6")).empty());
}

TEST(ProfileForAPatient, AnExampleIsKnownUnderAnyNameAndASlowChannelIsRefused) {
    EvdProfile profile = parse_profile(load_profile_json("step-6"));
    profile.name = "ward 3";
    EXPECT_THAT(patient_cautions(profile), Contains(HasSubstr("example")));
    EXPECT_EQ(rate_problem(profile, 50), "");
    EXPECT_THAT(rate_problem(profile, 25), HasSubstr("40 Hz"));
    profile.denominator = denominator_of(std::vector<DrainMode>{{24, 0.2}});
    EXPECT_TRUE(patient_cautions(profile).empty());
    EXPECT_NE(rate_problem(profile, 50), "");
}

TEST(UnseenRepeat, IsNotBlamedForDrift) {
    DrainTest test = steps_on({});
    for (float i = 0; float& value : test.output.values) {
        value += 0.1F * i++ / 250;
    }
    EXPECT_LT(fit_test(test, 0).repeat.corrected_error_percent, 4);
}

TEST(BenchLimits, ACoarseReferenceCannotPassTheGain) {
    DrainTest test = steps_on({.noise_mmhg = 0.005});
    // Levels of 15.1 and 9.9 are recorded as 15 and 10, so that a gain of 0.965 looks like 1.004.
    std::ranges::for_each(test.input.values,
                          [](float& value) { value = std::round(4 * value) / 4; });
    std::ranges::for_each(test.output.values, [](float& value) { value *= 0.965F * 1.04F; });
    const Identification found =
        with_limits(fit_test(test, 0).found, {{"static_gain", {0.98, 1.02}}});
    ASSERT_TRUE(found.channels);
    EXPECT_NEAR(found.channels->gain, 0.965, found.channels->gain_margin);
    EXPECT_THAT(describe_acceptance(found), HasSubstr("FAIL"));
}

TEST(BenchLimits, HumIsNotMeasuredAtARateThatCanHideIt) {
    for (const auto& [rate_hz, passes] : {std::pair(100.0, false), {125, false}, {250, true}}) {
        const BenchTest made = run_bench({}, step_drive(rate_hz, 2));
        const FittedTest fitted = fit_test({made.output, made.input}, 2);
        EXPECT_EQ(with_limits(fitted.found, {{"hum_mmhg", {.most = 0.1}}}).checks.at(0).passed(),
                  passes);
        EXPECT_THAT(
            describe_bench(fitted),
            Contains(testing::Pair("Mains hum", HasSubstr(passes ? "none" : "not measured"))));
        EXPECT_EQ(profile_json(fitted.found, {}).find("drift"), std::string::npos);
    }
    EXPECT_THAT(describe_bench({{.channels = ChannelMatch{.offset_mmhg = -0.001}}}).at(0).second,
                HasSubstr("+0.00 mmHg"));
}

}  // namespace
}  // namespace monro::dsp
