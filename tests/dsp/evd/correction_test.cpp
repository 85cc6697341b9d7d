#include "dsp/evd/corrector.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/result_log.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <numbers>

namespace monro::dsp {
namespace {

TEST(EvdProfile, EveryExampleIsStableAndPassesStaticPressure) {
    ASSERT_EQ(builtin_profile_names().size(), 6U);
    for (const std::string& name : builtin_profile_names()) {
        EXPECT_EQ(parse_profile(load_profile_json(name)).inverse_response(0), 1.0) << name;
    }
}

TEST(EvdProfile, OpensOneOfVersion1) {
    const EvdProfile profile =
        parse_profile(load_profile_json(test::source_path("tests/fixtures/profile-1.json")));
    EXPECT_EQ(profile.name, "bench drain");
    EXPECT_NEAR(std::abs(profile.inverse_response(4)), 0.4, 1e-3);
}

TEST(EvdProfile, RefusesUnstableMalformedAndNewerOnes) {
    // The paper's four-pole step model, which is unstable as printed.
    EXPECT_THROW((void)parse_profile(R"({"denominator": [2.3e-10, 6.7e-9, 1.4e-6, 2.0e-5, 1.09]})"),
                 Error);
    for (const char* json : {"", "[1]", R"({"denominator": [1]})", R"({"denominator": [1, 1, 0]})",
                             R"({"version": 2, "denominator": [1, 1]})"}) {
        EXPECT_THROW((void)parse_profile(json), Error) << json;
    }
}

TEST(Corrector, UndoesAResonanceInGainAndPhaseAndKeepsAGap) {
    // At its natural frequency a section multiplies by 1 / (2 damping) and lags by a quarter turn.
    const double omega = 2 * std::numbers::pi * 4;
    const double damping = 0.2;
    Corrector corrector({"", {1 / (omega * omega), 2 * damping / omega, 1}}, CorrectionMethod::Band,
                        100);
    Trace raw(100);
    for (int i = 0; i < 1000; ++i) {
        const float value =
            i == 500 ? kMissing
                     : static_cast<float>(10 - std::cos(omega * i / 100) / (2 * damping));
        raw.append({&value, 1});
    }
    const std::span<const float> corrected = corrector.correct(raw, 0);
    for (const std::size_t i : {100U, 203U, 307U, 611U, 850U}) {
        EXPECT_NEAR(corrected[i], 10 + std::sin(omega * static_cast<double>(i) / 100), 0.01);
    }
    EXPECT_TRUE(std::isnan(corrected[500]));
    EXPECT_FALSE(std::isnan(corrected[501]));
}

TEST(DrainState, AnOpenDrainFlagsTheMeanAndWithholdsThePulse) {
    std::vector<float> icp(6000);
    for (std::size_t i = 0; i < icp.size(); ++i) {
        icp[i] = 10 + std::sin(0.075F * static_cast<float>(i));
    }
    test::MemoryRecording recording;
    recording.add(Role::Icp, 100, icp).events = {{.time_s = 35, .kind = event_kind::kDrainOpen}};
    const ResultLog log = analyze_in_memory(*recording.reader());
    EXPECT_NEAR(log.reading(3, "drain_open").value, 0.5, 1e-6);
    EXPECT_TRUE(log.reading(2, "amp").has_value());
    EXPECT_EQ(log.reading(4, "icp").note, "drain open");
    EXPECT_FALSE(log.reading(4, "amp").has_value());
}

}  // namespace
}  // namespace monro::dsp
