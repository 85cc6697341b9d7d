#include "dsp/pipeline/pipeline.h"
#include "tests/dsp/beats/pulse_train.h"

#include <gtest/gtest.h>

namespace monro::test {
namespace {

void expect_trend_near(const dsp::ResultLog& log, const char* name, double right, double share) {
    for (std::size_t row = 1; row + 1 < log.rows.size(); ++row) {
        EXPECT_NEAR(log.reading(row, name).value, right, share * right) << name << " in " << row;
    }
}

TEST(Rhythm, AmpSurvivesBigeminyAndFibrillation) {
    const double even = analysis_of(Role::Icp, 125, PulseTrain().samples()).reading(2, "amp").value;
    const std::vector<std::function<double(int)>> rhythms{
        [](int beat) { return beat == 0 ? 0.8 : 0.5 + 0.6 * (beat % 2); },
        [](int beat) { return 0.8 + 0.3 * std::sin(beat * beat); }};
    for (const auto& interval_s : rhythms) {
        MemoryRecording recording;
        recording.add(Role::Icp, 125, PulseTrain{.interval_s = interval_s}.samples());
        expect_trend_near(indices_of(recording), "amp", even, 0.2);
        // The beats are then those of ABP, which a monitor may delay.
        recording.add(Role::Abp, 125,
                      PulseTrain{.interval_s = interval_s,
                                 .gain = [](double) { return 45.0; },
                                 .level = 70,
                                 .first_s = 0.6}
                          .samples());
        const dsp::ResultLog log = indices_of(recording);
        expect_trend_near(log, "amp", even, 0.2);
        EXPECT_EQ(log.reading(2, "hhc").note, "beats too irregular");
    }
}

TEST(Rhythm, AWeakEarlyBeatCounts) {
    const PulseTrain train{.interval_s = [](int beat) { return beat % 2 == 0 ? 1.05 : 0.55; },
                           .gain = [](double t) { return std::fmod(t, 1.6) < 1 ? 20.0 : 45.0; },
                           .level = 70};
    expect_trend_near(analysis_of(Role::Abp, 125, train.samples()), "hr", 75, 0.05);
}

/// Each pause follows an early beat of this share of the height.
dsp::ResultLog analysis_of_bigeminy(Role role, double early_s, double pause_s, double share) {
    const double height = role == Role::Abp ? 45 : 4;
    const PulseTrain train{
        .interval_s = [=](int beat) { return beat == 0       ? 0.8
                                             : beat % 2 == 1 ? early_s
                                                             : pause_s; },
        .gain =
            [=](double t) {
                return height * (std::fmod(t - 0.9, early_s + pause_s) < 0.2 ? 1 : share);
            },
        .level = role == Role::Abp ? 70.0 : 10.0};
    return analysis_of(role, 125, train.samples());
}

TEST(Rhythm, BigeminyWithAFaintBeatGivesTheRightRateOrSaysSo) {
    for (const Role role : {Role::Abp, Role::Icp}) {
        expect_trend_near(analysis_of_bigeminy(role, 0.55, 1.05, 0.3), "hr", 75, 0.05);
        for (const auto& [early_s, pause_s] : {std::pair(0.45, 0.8), {0.5, 1.0}, {0.65, 1.3}}) {
            for (const double share : {0.2, 0.3, 0.45}) {
                const dsp::ResultLog log = analysis_of_bigeminy(role, early_s, pause_s, share);
                for (std::size_t row = 1; row < 5; ++row) {
                    const Reading& rate = log.reading(row, "hr");
                    EXPECT_TRUE(std::abs(rate.value * (early_s + pause_s) / 120 - 1) < 0.06 ||
                                rate.note == "low confidence")
                        << rate.value << " with " << share << " after " << early_s;
                }
            }
        }
    }
}

TEST(Rhythm, AmpInBigeminyIsTheMeanOfBothBeats) {
    const double even = analysis_of_bigeminy(Role::Icp, 0.8, 0.8, 1).reading(2, "amp").value;
    const dsp::ResultLog log = analysis_of_bigeminy(Role::Icp, 0.55, 1.05, 0.3);
    expect_trend_near(log, "amp", 0.65 * even, 0.2);
    EXPECT_EQ(log.reading(2, "amp").note, "low confidence");
}

TEST(Rhythm, MildBigeminyIsNoRingingLine) {
    const auto interval_s = [](int beat) { return beat % 2 == 0 ? 0.72 : 0.48; };
    MemoryRecording recording;
    for (const auto& [role, height, level] :
         {std::tuple(Role::Icp, 5.0, 12.0), {Role::Abp, 45.0, 70.0}}) {
        recording.add(role, 125,
                      PulseTrain{.seconds = 150,
                                 .interval_s = interval_s,
                                 .gain = [size = height](double) { return size; },
                                 .level = level}
                          .samples());
    }
    const dsp::ResultLog log = dsp::analyze_in_memory(*recording.reader());
    EXPECT_TRUE(log.reading(12, "amp").has_value());
    EXPECT_FALSE(log.reading(12, "line_rings").has_value());
}

TEST(Rhythm, ASlowHeartIsNotDoubledByItsDicroticWave) {
    for (const double bpm : {32.0, 40.0, 55.0}) {
        const PulseTrain train{.interval_s = [=](int) { return 60 / bpm; },
                               .gain = [](double) { return 45.0; },
                               .heights = {1, 0.1, 0.5},
                               .level = 70};
        const dsp::ResultLog log = analysis_of(Role::Abp, 125, train.samples());
        expect_trend_near(log, "hr", bpm, 0.01);
        EXPECT_EQ(log.reading(2, "hr").note, "");
    }
}

TEST(Rhythm, ASlowHeartIsNotDoubledByALateDicroticWave) {
    for (const double bpm : {38.0, 50.0}) {
        for (const double late_s : {0.5, 0.54, 0.58}) {
            const auto wave = [=](double t) {
                const auto bell = [&](double centre_s, double width_s) {
                    return std::exp(-std::pow((std::fmod(t, 60 / bpm) - centre_s) / width_s, 2) /
                                    2);
                };
                return 60 + 50 * bell(0.15, 0.05) + 25 * bell(0.27, 0.06) + 11 * bell(late_s, 0.05);
            };
            expect_trend_near(analysis_of(Role::Abp, 125, sampled_function(60, 125, wave)), "hr",
                              bpm, 0.01);
        }
    }
}

TEST(Rhythm, AmpIsNotReadAtTheRateOfAnAbpThatMissesEveryOtherBeat) {
    const auto quick = [](int) { return 0.4; };
    MemoryRecording recording;
    recording.add(Role::Icp, 125,
                  PulseTrain{.interval_s = quick, .gain = [](double) { return 4.0; }}.samples());
    const double right = indices_of(recording).reading(2, "amp").value;
    recording.add(Role::Abp, 125,
                  PulseTrain{.interval_s = quick,
                             .gain = [](double t) { return std::fmod(t, 0.8) < 0.4 ? 45.0 : 2.0; },
                             .level = 70}
                      .samples());
    const dsp::ResultLog log = indices_of(recording);
    for (std::size_t row = 1; row < 5; ++row) {
        const Reading& amp = log.reading(row, "amp");
        EXPECT_TRUE(std::abs(amp.value / right - 1) < 0.05 || amp.status.has(Cause::LowConfidence))
            << amp.value << " in " << row;
    }
}

TEST(Rhythm, ASpikeThatSwellsAmpPutsItInDoubt) {
    std::vector<float> samples =
        PulseTrain{.gain = [](double) { return 3.0; }, .level = 25}.samples();
    for (std::size_t i = 0; i < 50; ++i) {
        samples[3100 + i] += static_cast<float>(110 * unit_sine(0.01, static_cast<double>(i)));
    }
    const dsp::ResultLog log = analysis_of(Role::Icp, 125, samples, {{"keep_artefacts", "1"}});
    EXPECT_GT(log.reading(2, "amp").value, 2 * log.reading(1, "amp").value);
    EXPECT_TRUE(log.reading(2, "amp").status.has(Cause::LowConfidence));
    EXPECT_EQ(log.reading(1, "amp").note, "");
}

TEST(Rhythm, AClippedPpgHasItsBeatsAgainAfterQuickTapping) {
    const PulseTrain train{.seconds = 90, .interval_s = [](int) { return 1.0; }};
    std::vector<float> samples = train.samples();
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const double t = static_cast<double>(i) / 125;
        const auto tap = static_cast<float>(10.2 + 0.25 * unit_sine(3.4, t));
        samples[i] = std::min(10.4F, t > 20 && t < 35 ? tap : samples[i]);
    }
    EXPECT_NEAR(static_cast<double>(
                    std::ranges::count_if(analysis_of(Role::Ppg, 125, samples).beats,
                                          [](const Beat& beat) { return beat.onset_s > 50; })),
                39, 1);
}

TEST(Rhythm, AmpOfAPulseTooSlowForBeatsSaysSo) {
    for (const double bpm : {18.0, 22.0, 27.0}) {
        const PulseTrain train{.interval_s = [=](int) { return 60 / bpm; },
                               .gain = [](double) { return 4.0; }};
        const dsp::ResultLog log = analysis_of(Role::Icp, 125, train.samples());
        for (std::size_t row = 1; row < 5; ++row) {
            EXPECT_TRUE(
                std::abs(log.reading(row, "hr").value - bpm) < 1 ||
                (!log.reading(row, "hr").has_value() && !log.reading(row, "amp").note.empty()))
                << bpm;
        }
    }
}

TEST(Rhythm, AKnockBetweenTwoBeatsIsNoBeat) {
    std::vector<float> samples = PulseTrain{.interval_s = [](int) { return 1.15; }}.samples();
    for (std::size_t beat = 3; beat < 48; beat += 6) {
        const auto knock = static_cast<std::size_t>(125 * (0.9 + 1.15 * static_cast<double>(beat)));
        for (std::size_t i = 0; i < 25; ++i) {
            samples[knock + i] += static_cast<float>(unit_sine(0.02, static_cast<double>(i)));
        }
    }
    expect_trend_near(analysis_of(Role::Icp, 125, samples, {{"keep_artefacts", "1"}}), "hr",
                      60 / 1.15, 0.01);
}

TEST(Rhythm, APpgPulseThatGrazesItsRailIsABeat) {
    const PulseTrain train{.gain = [](double t) { return 1 - 0.12 * unit_sine(0.11, t); }};
    std::vector<float> samples = train.samples();
    const float rail = std::ranges::max(samples) - 0.1F;
    for (float& sample : samples) {
        sample = std::min(sample, rail);
    }
    EXPECT_EQ(analysis_of(Role::Ppg, 125, samples).beats.size(), train.onsets().size());
}

TEST(Rhythm, TheLiveRateGoesWithinSecondsOfTheLastBeat) {
    struct Watcher : ResultSink {
        void on_vitals(const Vitals& vitals) override {
            last_s = vitals.find(Role::HeartRate)->mean.has_value() ? vitals.time_s : last_s;
        }
        double last_s = 0;
    };
    for (const auto& [role, height] :
         {std::pair(Role::Abp, 45.0), {Role::Icp, 4.0}, {Role::Ppg, 1.0}}) {
        for (const double stop_s : {41.0, 47.5}) {
            MemoryRecording recording;
            recording.add(
                role, 125,
                PulseTrain{.seconds = 80,
                           .gain = [&, size = height](double t) { return t < stop_s ? size : 0; },
                           .level = 30}
                    .samples());
            Watcher watcher;
            dsp::Pipeline pipeline(recording.info, {}, watcher, true);
            read_all(*recording.reader(), pipeline);
            EXPECT_NEAR(watcher.last_s, stop_s + 3, 3) << role_name(role);
        }
    }
}

}  // namespace
}  // namespace monro::test
