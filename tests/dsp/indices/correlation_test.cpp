#include "dsp/indices/stage_specs.h"
#include "dsp/indices/window_correlation.h"
#include "tests/dsp/indices/made_signals.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

namespace monro::test {
namespace {

using Course = std::function<double(double)>;

Course ramp_of(double size, double seconds, double from_s = 404) {
    return [=](double t) { return size * std::clamp((t - from_s) / seconds, 0.0, 1.0); };
}

/// 800 s of a patient whose PRx is about -0.9 and Mxa about -1, with something added.
MemoryRecording reactive_patient(const Course& to_icp, const Course& to_abp) {
    const auto slow = [](double t) { return unit_sine(0.011, t) + 0.7 * unit_sine(0.023, t); };
    MemoryRecording recording;
    recording.add(Role::Icp, 50, sampled_function(800, 50, [&](double t) {
                      return 13 - 0.8 * slow(t) + 0.4 * unit_sine(0.017, t) + to_icp(t) +
                             (2 - 0.2 * slow(t)) * unit_sine(1.2, t);
                  }));
    recording.add(Role::Abp, 50, sampled_function(800, 50, [&](double t) {
                      return 88 + 3 * slow(t) + to_abp(t) + 20 * unit_sine(1.2, t);
                  }));
    recording.add(Role::Cbfv, 50, sampled_function(800, 50, [&](double t) {
                      return 60 - 2 * slow(t) + 18 * unit_sine(1.2, t);
                  }));
    return recording;
}

dsp::ResultLog judged_indices(const MemoryRecording& recording) {
    return indices_of(recording, {{"keep_artefacts", "0"}});
}

TEST(Correlations, KeepTheirValuesAcrossAShiftOfBothPressuresAndSaySo) {
    const dsp::ResultLog clean = judged_indices(reactive_patient(ramp_of(0, 1), ramp_of(0, 1)));
    for (const double mmhg : {-9.0, 12.0}) {
        const MemoryRecording moved = reactive_patient(ramp_of(mmhg, 3), ramp_of(mmhg, 3));
        const dsp::ResultLog log = judged_indices(moved);
        const auto found = std::ranges::find(log.findings, dsp::kLevelShifted, &Event::kind);
        ASSERT_NE(found, log.findings.end());
        EXPECT_NEAR(found->time_s, 405.5, 2);
        EXPECT_NEAR(log.reading(40, "level_shift").value, mmhg, 2);
        EXPECT_EQ(log.reading(41, "icp").note, "level shift");
        EXPECT_EQ(log.reading(41, "cpp").note, "");
        for (const char* index : {"prx", "rap", "pax", "mxa"}) {
            for (std::size_t row = 40; row < 70; ++row) {
                EXPECT_NEAR(log.reading(row, index).value, clean.reading(row, index).value, 0.1);
                EXPECT_EQ(log.reading(row, index).note, "level shift") << index << row;
            }
            EXPECT_EQ(log.reading(79, index).note, "");
        }
        EXPECT_EQ(log.reading(55, "mx").note, "");
        EXPECT_GT(indices_of(moved).reading(55, "prx").value, 0.4);
    }
}

TEST(Correlations, KeepTheirValuesAcrossASlowOrStagedMoveAndOneWithADropout) {
    const dsp::ResultLog clean = judged_indices(reactive_patient(ramp_of(0, 1), ramp_of(0, 1)));
    const Course staged = [](double t) {
        return ramp_of(4, 2)(t) + ramp_of(4, 2, 424)(t) + ramp_of(4, 2, 444)(t);
    };
    const Course dropout = [](double t) {
        return t >= 398 && t < 399 ? kNoValue : ramp_of(10, 3)(t);
    };
    int move_number = 0;
    for (const Course& move :
         {ramp_of(10, 15), ramp_of(-10, 30), ramp_of(15, 45), staged, dropout}) {
        SCOPED_TRACE(move_number++);
        const dsp::ResultLog log = judged_indices(reactive_patient(move, move));
        EXPECT_EQ(std::ranges::count(log.findings, dsp::kLevelShifted, &Event::kind), 1);
        for (std::size_t row = 48; row < 70; ++row) {
            EXPECT_NEAR(log.reading(row, "prx").value, clean.reading(row, "prx").value, 0.2) << row;
        }
    }
}

TEST(Correlations, KeepTheirValuesAcrossAMoveOfUpToAMinuteAtAnyPhaseOfTheWaves) {
    const dsp::ResultLog clean = judged_indices(reactive_patient(ramp_of(0, 1), ramp_of(0, 1)));
    for (const double seconds : {45.0, 60.0}) {
        for (const double from_s : {333.0, 356.0, 379.0, 402.0}) {
            const Course move = ramp_of(-10, seconds, from_s);
            const dsp::ResultLog log = judged_indices(reactive_patient(move, move));
            EXPECT_NEAR(log.reading(55, "prx").value, clean.reading(55, "prx").value, 0.3)
                << seconds << " s from " << from_s;
        }
    }
}

TEST(Correlations, SlowWavesThatBothPressuresShareAreNoShift) {
    const Course waves = [](double t) { return 3 * std::tanh(3 * unit_sine(1 / 170.0, t)); };
    const dsp::ResultLog log = judged_indices(reactive_patient(waves, waves));
    EXPECT_EQ(std::ranges::count(log.findings, dsp::kLevelShifted, &Event::kind), 0);
}

TEST(Correlations, ASpikeOfIcpIsNoShift) {
    for (const double at_s : {380.0, 390.0, 400.0, 410.0}) {
        const Course spike = [=](double t) { return t >= at_s && t < at_s + 1 ? 40.0 : 0.0; };
        const dsp::ResultLog log = judged_indices(reactive_patient(spike, ramp_of(8, 4, at_s - 6)));
        EXPECT_EQ(std::ranges::count(log.findings, dsp::kLevelShifted, &Event::kind), 0) << at_s;
    }
}

TEST(Correlations, SayWhenAStepOfOnePressureDecidesThem) {
    const dsp::ResultLog log = judged_indices(reactive_patient(ramp_of(0, 1), ramp_of(25, 3)));
    for (const char* index : {"prx", "pax", "rac", "mx", "mxa", "sx", "dxa"}) {
        EXPECT_EQ(log.reading(55, index).note, "decided by one step") << index;
    }
    EXPECT_LT(log.reading(55, "prx_low").value, -0.8);
    EXPECT_EQ(log.reading(55, "rap").note, "");
}

TEST(Correlations, SayWhenOneTransducerMovedAmongQuickWaves) {
    const auto waves = [](double t) { return 3 * unit_sine(0.031, t) + 2 * unit_sine(0.013, t); };
    for (const double mmhg : {0.0, 12.0, -12.0}) {
        MemoryRecording recording;
        recording.add(Role::Abp, 1, sampled_function(800, 1, [&](double t) {
                          return 88 + waves(t) + ramp_of(mmhg, 3)(t);
                      }));
        recording.add(Role::Cbfv, 1, sampled_function(800, 1, [&](double t) {
                          return 55 + waves(t) + 2 * unit_sine(0.023, t);
                      }));
        const dsp::ResultLog log = judged_indices(recording);
        for (std::size_t row = 44; row < 66; ++row) {
            const Reading& mxa = log.reading(row, "mxa");
            EXPECT_TRUE(mmhg == 0 ? mxa.value > 0.8 && mxa.note.empty()
                                  : mxa.value > 0.55 || mxa.note == "decided by one step")
                << mmhg << " in " << row << ": " << mxa.value;
        }
    }
}

TEST(Correlations, AreWithheldWhereChartedAbpWasJoinedByLines) {
    for (const auto& [every_s, resolution] :
         {std::pair(3600.0, 0.001), {3600.0, 0.1}, {120.0, 0.1}}) {
        const auto charted = [every = every_s, unit = resolution](double t) {
            const double share = std::abs(std::fmod(t / every, 2) - 1);
            return unit * std::round((105 - 30 * share) / unit);
        };
        MemoryRecording recording;
        recording.add(Role::Abp, 1, sampled_function(1500, 1, charted));
        recording.add(Role::Icp, 1,
                      sampled_function(1500, 1, [](double t) { return 12 + unit_sine(0.013, t); }));
        recording.add(Role::Cbfv, 1, sampled_function(1500, 1, [](double t) {
                          return 55 + 3 * unit_sine(0.017, t);
                      }));
        const dsp::ResultLog log = judged_indices(recording);
        for (const char* index : {"prx", "mxa", "mx", every_s > 120 ? "lprx" : "prx_low"}) {
            EXPECT_FALSE(log.reading(140, index).has_value()) << index << every_s;
            EXPECT_EQ(log.reading(140, index).note, "data too sparse") << index << every_s;
        }
        EXPECT_TRUE(indices_of(recording).reading(140, "prx").has_value());
    }
}

TEST(Correlations, ARealRiseOfAbpWithIcpFollowingKeepsItsPrx) {
    for (const double seconds : {4.0, 20.0, 60.0}) {
        const dsp::ResultLog log =
            judged_indices(reactive_patient(ramp_of(7, seconds), ramp_of(25, seconds)));
        EXPECT_GT(log.reading(57, "prx").value, 0.7) << seconds;
        EXPECT_FALSE(log.reading(57, "prx").status.has(Cause::LevelShift));
        for (std::size_t row = 47; seconds == 60 && row < 68; ++row) {
            EXPECT_EQ(log.reading(row, "prx").note, "") << row;
        }
    }
}

TEST(Correlations, AnEqualRiseThatEnlargesTheArterialPulseIsThePatients) {
    const Course rise = ramp_of(8, 30);
    const dsp::ResultLog log = judged_indices(
        reactive_patient(rise, [&](double t) { return rise(t) * (1 + 0.5 * unit_sine(1.2, t)); }));
    EXPECT_EQ(std::ranges::count(log.findings, dsp::kLevelShifted, &Event::kind), 0);
    EXPECT_GT(log.reading(57, "prx").value, 0.4);
}

TEST(Correlations, AChangeThatTheIcpPulseFollowsKeepsItsPrx) {
    for (const auto& [abp, icp, seconds] :
         {std::tuple(12.0, 10.0, 30.0), {-20.0, -6.0, 12.0}, {30.0, 10.0, 6.0}}) {
        const Course rise = ramp_of(icp, seconds, 406);
        const dsp::ResultLog log = judged_indices(
            reactive_patient([&](double t) { return rise(t) * (1 + 0.08 * unit_sine(1.2, t)); },
                             ramp_of(abp, seconds)));
        for (std::size_t row = 49; row < 65; ++row) {
            EXPECT_GT(log.reading(row, "prx").value, 0.5) << abp << " in " << row;
            // An equal change may yet be a move of the bed.
            const Status& status = log.reading(row, "prx").status;
            EXPECT_TRUE(status.empty() || (abp == 12 && status == Cause::OneStep))
                << abp << " in " << row;
        }
    }
}

TEST(Correlations, QuickWavesThatBothPressuresShareAreNoShift) {
    const Course waves = [](double t) { return unit_sine(1 / 40.0, t); };
    const dsp::ResultLog log = judged_indices(reactive_patient(
        [&](double t) { return 3 * waves(t); }, [&](double t) { return 4 * waves(t); }));
    EXPECT_EQ(std::ranges::count(log.findings, dsp::kLevelShifted, &Event::kind), 0);
}

TEST(Correlations, SayWhenASmallStepDecidesThemInAStillPatient) {
    const Course wave = [](double t) { return unit_sine(0.013, t); };
    const Course step = ramp_of(1, 1, 400);
    MemoryRecording recording;
    recording.add(Role::Icp, 1, sampled_function(800, 1, [&](double t) {
                      return 12 - 0.06 * wave(t) + 0.01 * unit_sine(0.021, t) + 0.3 * step(t);
                  }));
    recording.add(Role::Abp, 1, sampled_function(800, 1, [&](double t) {
                      return 85 + 0.7 * wave(t) + 2.4 * step(t);
                  }));
    const dsp::ResultLog log = judged_indices(recording);
    for (std::size_t row = 45; row < 65; ++row) {
        const Reading& prx = log.reading(row, "prx");
        EXPECT_TRUE(prx.value < -0.5 || prx.status.has(Cause::OneStep)) << row << ": " << prx.value;
    }
}

TEST(Correlations, OfMinutesAndOfBrainOxygenAllowForAShiftToo) {
    const auto with_move = [](double mmhg) {
        const Course slow = [](double t) { return unit_sine(0.003, t) + unit_sine(0.011, t); };
        const Course move = ramp_of(mmhg, 3, 904);
        MemoryRecording recording;
        const auto add = [&](Role role, double level, double gain, double moved) {
            recording.add(role, 1, sampled_function(1500, 1, [&](double t) {
                              return level + gain * slow(t) + moved * move(t) +
                                     0.2 * unit_sine(0.017 * gain, t);
                          }));
        };
        add(Role::Icp, 18, -0.8, 1);
        add(Role::Abp, 88, 3, 1);
        add(Role::Rso2, 65, 1.5, 0);
        add(Role::Pbto2, 25, 1.1, 0);
        return judged_indices(recording);
    };
    const dsp::ResultLog still = with_move(0);
    const dsp::ResultLog moved = with_move(-10);
    for (const auto& [index, row] : {std::pair("lprx", 140U), {"cox", 105U}, {"orx", 105U}}) {
        EXPECT_NEAR(moved.reading(row, index).value, still.reading(row, index).value, 0.1) << index;
    }
    EXPECT_EQ(moved.reading(140, "lprx").note, "level shift");
    EXPECT_EQ(moved.reading(105, "cox").note, "level shift");
}

TEST(Correlations, ThoseThatStepsDecideStayOutOfCppopt) {
    // PRx has no optimum, until ICP steps with ABP whenever CPP is far from 75.
    const auto drift = [](double t) { return 15 * unit_sine(1 / 7200.0, t); };
    const auto step = [&](double t) {
        return std::abs(drift(t)) > 8 ? 4 * std::fmod(std::floor(t / 200), 2) : 0;
    };
    MemoryRecording recording;
    recording.add(Role::Icp, 0.1, sampled_function(14400, 0.1, [&](double t) {
                      return 12 + step(t) - 0.15 * unit_sine(0.013, t);
                  }));
    recording.add(Role::Abp, 0.1, sampled_function(14400, 0.1, [&](double t) {
                      return 87 + drift(t) + 3 * step(t) + unit_sine(0.013, t);
                  }));
    const auto fitted = [](const dsp::ResultLog& log) {
        return std::ranges::count_if(log.trend("cppopt"), [](double cpp) { return cpp > 0; });
    };
    EXPECT_GT(fitted(indices_of(recording)), 300);
    EXPECT_EQ(fitted(judged_indices(recording)), 0);
}

TEST(Correlations, AreWithheldWhereAbpWasChartedOrHardlyVaries) {
    const Course dither = [](double t) { return 0.1 * unit_sine(0.013, t); };
    const Course renewed = [](double t) { return 3 * std::sin(std::floor(t / 30)); };
    for (const auto& [abp, reason] : {std::pair(ramp_of(8, 0.1, 399.5), "decided by one step"),
                                      {dither, "no variation"},
                                      {ramp_of(8, 3600, 0), "no variation"},
                                      {renewed, "data too sparse"}}) {
        MemoryRecording recording;
        recording.add(Role::Icp, 1,
                      sampled_function(600, 1, [](double t) { return 12 + unit_sine(0.013, t); }));
        recording.add(Role::Abp, 1,
                      sampled_function(600, 1, [&added = abp](double t) { return 84 + added(t); }));
        const dsp::ResultLog log = judged_indices(recording);
        for (const char* column : {"prx", "prx_low", "prx_high"}) {
            EXPECT_FALSE(log.reading(55, column).has_value()) << reason;
            EXPECT_EQ(log.reading(55, column).note, reason);
        }
        EXPECT_TRUE(indices_of(recording).reading(55, "prx").has_value());
    }
}

TEST(Correlations, SayThatAbpWasClipped) {
    MemoryRecording recording = reactive_patient(ramp_of(0, 1), ramp_of(0, 1));
    for (float& sample : recording.samples[1]) {
        sample = std::min(sample, 98.0F);
    }
    const dsp::ResultLog log = judged_indices(recording);
    EXPECT_LT(log.reading(55, "prx").value, -0.7);
    EXPECT_EQ(log.reading(55, "prx").note, "clipping");
}

TEST(Correlations, TheIntervalIsFishersUnlessBothSidesAreSmooth) {
    const auto reach_with = [](double x_hz, double y_hz) {
        std::vector<dsp::CorrelatedPair> pairs;
        pairs.reserve(30);
        for (int i = 0; i < 30; ++i) {
            pairs.push_back({unit_sine(x_hz, i + 0.3), unit_sine(y_hz, i + 0.7)});
        }
        dsp::Correlator correlator;
        const double r = correlator.correlate(pairs).r;
        return std::atanh(correlator.interval(r).second) - std::atanh(r);
    };
    EXPECT_NEAR(reach_with(0.1, 0.3), 1.96 / std::sqrt(26), 0.02);
    EXPECT_GT(reach_with(0.03, 0.04), 1);
}

TEST(SlowWaves, NeedOnlyNumerics) {
    for (const double rate_hz : {1.0, 0.2, 0.1, 1.0 / 60}) {
        MemoryRecording recording;
        recording.add(Role::Icp, rate_hz, sampled_function(900, rate_hz, [](double t) {
                          return 12 + 2 * unit_sine(0.027, t);
                      }));
        const dsp::ResultLog log = judged_indices(recording);
        if (rate_hz >= 0.1) {
            EXPECT_NEAR(log.reading(70, "slow_amp").value, 2, 0.06) << rate_hz;
        } else {
            EXPECT_EQ(log.reading(70, "slow_amp").note, "data too sparse");
        }
        EXPECT_EQ(log.reading(70, "resp_amp").note, "no ICP wave");
    }
}

}  // namespace
}  // namespace monro::test
