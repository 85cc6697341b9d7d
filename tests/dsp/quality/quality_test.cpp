#include "core/store/session_writer.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/session/measurement.h"
#include "tests/dsp/beats/pulse_train.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

namespace monro::test {
namespace {

using Change = std::function<double(double time_s, double value)>;

/// Two minutes of a wave at 125 Hz, changed from `from_s` up to `to_s`.
std::vector<float> spoilt_wave(Role role, double from_s, double to_s, const Change& change,
                               double icp_mmhg = 10) {
    const bool icp = role == Role::Icp;
    std::vector<float> samples = PulseTrain{.seconds = 120,
                                            .gain = [=](double) { return icp ? 4.0 : 45.0; },
                                            .level = icp ? icp_mmhg : 70}
                                     .samples();
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const double time_s = static_cast<double>(i) / 125;
        if (time_s >= from_s && time_s < to_s) {
            samples[i] = static_cast<float>(change(time_s, samples[i]));
        }
    }
    return samples;
}

Change held_at(double level) {
    return [=](double, double) { return level; };
}

Change shaken_by(double amplitude) {
    return [=](double t, double value) {
        return value + amplitude * unit_sine(9, t) * (1 + 0.5 * unit_sine(0.7, t));
    };
}

TEST(Quality, NamesEachFaultInItsBlockItsBeatsAndAFinding) {
    struct Case {
        Role role;
        std::string reason;
        double to_s;
        Change change;
    };
    const Change cut = [](double, double value) { return std::min(value, 105.0); };
    const std::vector<Case> cases{
        {Role::Abp, "flush", 65, held_at(300)},
        {Role::Abp, "flush", 65, held_at(180)},
        {Role::Abp, "zeroing", 66, held_at(0)},
        {Role::Abp, "disconnection", 66, held_at(-20)},
        {Role::Abp, "clipping", 68, cut},
        {Role::Abp, "damping", 90, [](double t, double) { return 85 + 6 * unit_sine(1.25, t); }},
        {Role::Abp, "motion", 65, shaken_by(20)},
        {Role::Abp, "recalibration plateau", 63.6,
         [](double t, double) { return t < 62.8 ? 90 : 100; }},
        {Role::Icp, "zeroing", 66, held_at(0)},
        {Role::Icp, "disconnection", 66, held_at(-25)},
        {Role::Icp, "flush", 66, held_at(330)},
        {Role::Icp, "impossible value", 66, [](double, double value) { return value - 60; }},
        {Role::Icp, "motion", 65, shaken_by(4)},
        {Role::Cbfv, "disconnection", 66, held_at(0)},
        {Role::Cbfv, "motion", 65, shaken_by(30)},
        {Role::Ppg, "motion", 65, shaken_by(30)}};
    for (const Case& one : cases) {
        const std::string quality = std::string(role_name(one.role)) + "_quality";
        SCOPED_TRACE(quality + ": " + one.reason);
        const dsp::ResultLog log =
            analysis_of(one.role, 125, spoilt_wave(one.role, 62, one.to_s, one.change));
        EXPECT_EQ(log.reading(6, quality).note, one.reason);
        EXPECT_LT(log.reading(6, quality).value, 90);
        EXPECT_EQ(log.reading(4, quality).value, 100);
        EXPECT_EQ(log.reading(10, quality).value, 100);
        EXPECT_GT(std::ranges::count(log.findings, one.reason, &Event::text), 0);
        EXPECT_GT(std::ranges::count(log.beats, parse_artefact(one.reason), &Beat::artefact), 0);
    }
}

/// As a transducer reads it, in steps of 0.25 mmHg.
Change noisily_at(double level) {
    return [=](double t, double) { return level + std::round(1.4 * std::sin(1e6 * t * t)) / 4; };
}

TEST(Quality, AFlushOrAZeroIsNamedAtAnyTimeAndSparesWhatFollows) {
    const Change rippling = [](double t, double) { return 185 + 6 * unit_sine(1.25, t); };
    for (const auto& [role, reason, seconds, change] :
         {std::tuple(Role::Icp, "flush", 1.5, noisily_at(150)),
          {Role::Icp, "flush", 3.5, rippling},
          {Role::Abp, "flush", 3.5, rippling},
          {Role::Icp, "zeroing", 20, noisily_at(0.75)},
          {Role::Abp, "zeroing", 20, noisily_at(0.75)}}) {
        const std::string name(role_name(role));
        const dsp::ResultLog clean = analysis_of(role, 125, spoilt_wave(role, 0, 0, change));
        for (const double at_s : {0.0, 4.3, 42.6}) {
            SCOPED_TRACE(testing::Message() << name << ' ' << reason << " at " << at_s);
            const dsp::ResultLog log =
                analysis_of(role, 125, spoilt_wave(role, at_s, at_s + seconds, change));
            EXPECT_GT(std::ranges::count(log.findings, reason, &Event::text), 0);
            for (std::size_t row = 0; row < log.rows.size(); ++row) {
                EXPECT_FALSE(
                    std::abs(log.reading(row, name).value - clean.reading(row, name).value) > 3);
                if (log.rows[row].time_s > at_s + seconds + 15) {
                    EXPECT_EQ(log.reading(row, name + "_quality").value, 100) << row;
                }
            }
        }
    }
}

TEST(Quality, ABriefLowFlushOrZeroOfIcpIsNamedAndLeftOut) {
    const double right =
        analysis_of(Role::Icp, 125, spoilt_wave(Role::Icp, 0, 0, {})).reading(6, "icp").value;
    for (const auto& [reason, level, edge_s] : {std::tuple("flush", 35.0, 0.1),
                                                {"flush", 60.0, 0.3},
                                                {"flush", 95.0, 0.1},
                                                {"zeroing", 0.75, 0.1},
                                                {"zeroing", 0.0, 0.8}}) {
        for (const auto& [at_s, seconds] : {std::pair(62.0, 1.0), {63.3, 1.5}, {62.6, 2.0}}) {
            SCOPED_TRACE(testing::Message() << level << " for " << seconds << " s");
            const double end_s = at_s + seconds + 2 * edge_s;
            const Change fault = [&, at = at_s, edge = edge_s, to = level](double t, double value) {
                const double share = std::min({1.0, (t - at) / edge, (end_s - t) / edge});
                return std::lerp(value, noisily_at(to)(t, 0), share);
            };
            const dsp::ResultLog log =
                analysis_of(Role::Icp, 125, spoilt_wave(Role::Icp, at_s, end_s, fault));
            EXPECT_EQ(std::ranges::count(log.findings, reason, &Event::text), 1);
            EXPECT_FALSE(std::abs(log.reading(6, "icp").value - right) > 0.5);
        }
    }
}

TEST(Quality, ALeapOfIcpWithItsPulseKeepsItsValueAndSaysThatItIsInDoubt) {
    const auto leaping = [](double mmhg, double seconds) {
        const Change leap = [=](double, double value) { return value + mmhg; };
        return analysis_of(Role::Icp, 125, spoilt_wave(Role::Icp, 61, 61 + seconds, leap));
    };
    const double before = leaping(0, 0).reading(6, "icp").value;
    for (const double seconds : {1.5, 3.0, 8.0, 50.0}) {
        const dsp::ResultLog log = leaping(45, seconds);
        EXPECT_NEAR(log.reading(6, "icp").value, before + 4.5 * std::min(seconds, 9.0), 0.1);
        EXPECT_EQ(log.reading(6, "icp").note, "low confidence") << seconds;
        EXPECT_EQ(log.reading(5, "icp").note, "");
        EXPECT_EQ(log.reading(8, "icp").note, "");
        // A leap of 1.5 s adds nothing to it.
        EXPECT_EQ(log.reading(11, "icp_dose").note, seconds > 2 ? "low confidence" : "");
    }
    EXPECT_EQ(leaping(45, 0.4).reading(6, "icp").note, "");
}

TEST(Quality, AFewLostSamplesHideNeitherABriefFlushNorALeap) {
    const auto with_losses = [](double to_s, const Change& change) {
        std::vector<float> wave = spoilt_wave(Role::Icp, 63, to_s, change);
        for (std::size_t i = 0; i < wave.size(); i += 97) {
            wave[i] = kMissing;
        }
        return analysis_of(Role::Icp, 125, wave);
    };
    EXPECT_EQ(std::ranges::count(with_losses(64.2, noisily_at(90)).findings, "flush", &Event::text),
              1);
    EXPECT_TRUE(with_losses(68, [](double, double value) { return value + 45; })
                    .reading(6, "icp")
                    .status.has(Cause::LowConfidence));
}

TEST(Quality, AFlushOrZeroOfHalfASecondIsNamedEvenAtAHighIcp) {
    for (const auto& [reason, level] : {std::pair("flush", 130.0), {"zeroing", 0.5}}) {
        for (const double at_s : {62.1, 62.35, 62.6, 62.85}) {
            const dsp::ResultLog log = analysis_of(
                Role::Icp, 125, spoilt_wave(Role::Icp, at_s, at_s + 0.5, noisily_at(level), 27));
            EXPECT_GT(std::ranges::count(log.findings, reason, &Event::text), 0) << reason << at_s;
            EXPECT_NEAR(log.reading(6, "icp").value, log.reading(5, "icp").value, 0.5);
        }
    }
}

TEST(Quality, AHandledStartDoesNotMakeASmallPulseLookLost) {
    const Change handled = [](double t, double value) {
        return value + 30 * unit_sine(0.8, t) * unit_sine(0.14, t);
    };
    const dsp::ResultLog log = analysis_of(Role::Icp, 125, spoilt_wave(Role::Icp, 0, 9, handled));
    EXPECT_EQ(log.reading(8, "icp").note, "");
    EXPECT_TRUE(log.reading(8, "amp").has_value());
}

TEST(Quality, NumericsThatDropToADriftedZeroAreLeftOutOrInDoubt) {
    const auto dropping = [](double level, double seconds) {
        return analysis_of(Role::Icp, 1, sampled_function(300, 1, [=](double t) {
                               return t >= 62 && t < 62 + seconds ? level : 14 + std::sin(t);
                           }));
    };
    for (const double level : {-1.0, 1.0, 2.0}) {
        const dsp::ResultLog log = dropping(level, 30);
        EXPECT_FALSE(log.reading(6, "icp").note.empty());
        EXPECT_EQ(log.reading(7, "icp").note, "zeroing");
        EXPECT_NEAR(log.reading(10, "icp").value, 14, 0.3);
        EXPECT_EQ(dropping(level, 5).reading(6, "icp").note, "low confidence");
        EXPECT_EQ(dropping(level, 300).reading(25, "icp").note, "disconnection");
    }
}

TEST(Quality, AnAveragedZeroingIsFoundButALowIcpWithSlowWavesIsThePatients) {
    const auto falling_to = [](double level, double waves, double until_s) {
        return analysis_of(
            Role::Icp, 1, sampled_function(300, 1, [=](double t) {
                const double share = std::clamp(std::min(t - 62, until_s - t) / 8, 0.0, 1.0);
                return std::lerp(25 + std::sin(t / 3), level + waves * std::sin(t / 5), share);
            }));
    };
    const dsp::ResultLog zeroed = falling_to(0, 0, 120);
    EXPECT_EQ(zeroed.reading(8, "icp").note, "zeroing");
    EXPECT_NEAR(zeroed.reading(13, "icp").value, 25, 1);
    EXPECT_NEAR(falling_to(1.5, 0.8, 900).reading(22, "icp").value, 1.5, 0.8);
    const dsp::ResultLog pressed = analysis_of(
        Role::Icp, 1, sampled_function(400, 1, [](double t) {
            return t < 62 ? 27 + std::sin(t / 3) : t < 77 || (t > 250 && t < 252) ? 2 : 0;
        }));
    EXPECT_EQ(pressed.reading(12, "icp").note, "zeroing");
    EXPECT_EQ(pressed.reading(35, "icp").note, "disconnection");
    const dsp::ResultLog drifted_down =
        analysis_of(Role::Icp, 1, sampled_function(400, 1, [](double t) {
                        return t < 62 ? 27 + std::sin(t / 3) : t < 170 ? -2 : 0;
                    }));
    EXPECT_EQ(drifted_down.reading(35, "icp").note, "disconnection");
}

TEST(Quality, ShakingDoesNotBecomeThePulseThatIsUsual) {
    for (const double from_s : {0.0, 25.0}) {
        const dsp::ResultLog log =
            analysis_of(Role::Icp, 125, spoilt_wave(Role::Icp, from_s, 70, shaken_by(8)));
        EXPECT_EQ(log.reading(11, "icp_quality").value, 100);
        EXPECT_TRUE(log.reading(11, "amp").has_value()) << log.reading(11, "amp").note;
    }
}

TEST(Quality, AFindingEndsWithTheRecording) {
    for (const Change& change : {held_at(0), held_at(300)}) {
        const dsp::ResultLog log =
            analysis_of(Role::Abp, 125, spoilt_wave(Role::Abp, 115, 120, change));
        ASSERT_EQ(log.findings.size(), 1U);
        EXPECT_DOUBLE_EQ(log.findings[0].time_s + log.findings[0].duration_s, 120);
    }
}

TEST(Quality, ALostIcpPulseIsDampingUnlessTheDrainIsOpen) {
    MemoryRecording recording;
    recording.add(Role::Icp, 125, spoilt_wave(Role::Icp, 60, 120, [](double t, double) {
                      return 11 + 0.05 * unit_sine(0.25, t);
                  }));
    recording.events = {{.kind = event_kind::kDrainClosed}};
    const dsp::ResultLog blocked = dsp::analyze_in_memory(*recording.reader());
    EXPECT_EQ(blocked.reading(10, "icp_quality").note, "damping");
    EXPECT_NEAR(blocked.reading(10, "icp").value, 11, 0.01);
    recording.events = {
        {.time_s = 60, .kind = event_kind::kDrainOpen},
    };
    EXPECT_EQ(dsp::analyze_in_memory(*recording.reader()).reading(10, "icp_quality").value, 100);
}

TEST(Quality, ARealRiseOfIcpIsNeverMarked) {
    for (const double rise_s : {0.5, 5.0, 30.0}) {
        for (const double by_mmhg : {6.0, 20.0, 70.0}) {
            const auto rise = [=](double t, double value) {
                const double share = std::min(1.0, (t - 62) / rise_s);
                return 10 + by_mmhg * share + (value - 10) * (1 + 2 * share);
            };
            const dsp::ResultLog log =
                analysis_of(Role::Icp, 125, spoilt_wave(Role::Icp, 62, 120, rise));
            for (const double quality : log.trend("icp_quality")) {
                EXPECT_EQ(quality, 100) << by_mmhg << " mmHg in " << rise_s << " s";
            }
        }
    }
}

TEST(Quality, MotionTakesOnlyThePulseOfAHighIcp) {
    const dsp::ResultLog log =
        analysis_of(Role::Icp, 125, spoilt_wave(Role::Icp, 60, 70, shaken_by(5), 30));
    EXPECT_EQ(log.reading(6, "icp_quality").note, "motion");
    EXPECT_NEAR(log.reading(6, "icp").value, log.reading(5, "icp").value, 0.2);
    EXPECT_EQ(log.reading(6, "amp").note, "motion");
    const std::vector<float> low = spoilt_wave(Role::Icp, 60, 70, shaken_by(5));
    EXPECT_EQ(analysis_of(Role::Icp, 125, low).reading(6, "icp").note, "motion");
    EXPECT_TRUE(
        analysis_of(Role::Icp, 125, low, {{"keep_artefacts", "1"}}).reading(6, "icp").has_value());
}

TEST(Quality, MotionNeverWithholdsTheLiveIcp) {
    struct Watcher : ResultSink {
        void on_vitals(const Vitals& vitals) override {
            if (vitals.time_s > 10) {
                ++(vitals.find(Role::Icp)->mean.has_value() ? given : withheld);
            }
        }
        int withheld = 0;
        int given = 0;
    } watcher;
    MemoryRecording recording;
    recording.add(Role::Icp, 125, spoilt_wave(Role::Icp, 60, 75, shaken_by(5)));
    dsp::Pipeline pipeline(recording.info, {}, watcher, true);
    read_all(*recording.reader(), pipeline);
    EXPECT_EQ(watcher.withheld, 0);
    EXPECT_GT(watcher.given, 100);
}

TEST(Quality, ASpanInReviewLeavesOutWhatItsTrendDoes) {
    const Change damped = [](double t, double) { return 85 + 6 * unit_sine(1.25, t); };
    for (const auto& [role, wave, kept] :
         {std::tuple(Role::Abp, spoilt_wave(Role::Abp, 50, 90, damped), true),
          {Role::Icp, spoilt_wave(Role::Icp, 60, 70, shaken_by(5), 30), true},
          {Role::Icp, spoilt_wave(Role::Icp, 60, 70, shaken_by(5)), false}}) {
        MemoryRecording recording;
        recording.add(role, 125, wave);
        const TempFolder folder;
        store::SessionWriter writer(folder / "a.monro", recording.info);
        const dsp::Plan plan = dsp::make_plan(recording.info, {});
        read_all(*recording.reader(), writer);
        writer.begin_analysis(plan.layout, plan.settings);
        dsp::run_plan(plan, *recording.reader(), writer);
        writer.close();
        const store::SessionView view(folder / "a.monro");
        const store::StoredAnalysis analysis = view.analyses().at(0);
        const dsp::Measurement span =
            dsp::measure(view, {analysis, dsp::signals_of(view, analysis).at(0), {60, 70}});
        EXPECT_EQ(span.description.coverage > 0.99, kept);
        EXPECT_EQ(span.caveats.size(), kept ? 1U : 0U);
        EXPECT_EQ(std::isnan(view.column(analysis.id, trend_name(role, 0)).values()[6]), !kept);
    }
}

TEST(Quality, CardiacArrestAndSlowOrIrregularHeartsAreNoArtefacts) {
    const auto arrest = [](double t, double) { return 15 + 55 * std::exp(-(t - 61.8) / 2); };
    EXPECT_TRUE(
        analysis_of(Role::Abp, 125, spoilt_wave(Role::Abp, 61.8, 120, arrest)).findings.empty());
    for (const Role role : {Role::Icp, Role::Abp}) {
        PulseTrain train{.seconds = 120, .interval_s = [](int) { return 1.93; }, .level = 15};
        train.gain = [=](double t) {
            return (role == Role::Abp ? 45 : 4) * (1 + 0.2 * unit_sine(0.2, t));
        };
        EXPECT_TRUE(analysis_of(role, 125, train.samples()).findings.empty());
        train.interval_s = [](int beat) { return 0.8 + 0.3 * std::sin(beat * beat); };
        EXPECT_TRUE(analysis_of(role, 125, train.samples()).findings.empty());
    }
}

TEST(Quality, CountsMissingSamplesAndNamesAnAbsentChannel) {
    const dsp::ResultLog log =
        analysis_of(Role::Abp, 125, spoilt_wave(Role::Abp, 62, 64, held_at(kNoValue)));
    EXPECT_EQ(log.reading(6, "abp_quality").value, 80);
    EXPECT_EQ(log.reading(6, "abp_quality").note, "missing samples");
    EXPECT_EQ(log.reading(6, "icp_quality").note, "no ICP");
}

}  // namespace
}  // namespace monro::test
