#include "acquisition/simulator/simulated_patient.h"
#include "core/recording/span_reader.h"
#include "core/signal/error.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pulse/final_figures.h"
#include "dsp/pulse/peak_correction.h"
#include "dsp/pulse/peak_model.h"
#include "dsp/pulse/steady_verdict.h"
#include "tests/dsp/beats/pulse_train.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <random>

namespace monro::test {
namespace {

std::vector<float> icp_with_peaks(std::array<double, 3> heights) {
    return PulseTrain{.gain = [](double) { return 4.0; }, .heights = heights}.samples();
}

TEST(Peaks, TheClassFollowsTheOrderOfTheHeights) {
    for (const auto& [heights, shape] :
         {std::pair(std::array{1.0, 0.7, 0.5}, 1), {{1, 1.2, 0.7}, 2}, {{1, 1.4, 1.25}, 3}}) {
        const dsp::ResultLog log = analysis_of(Role::Icp, 125, icp_with_peaks(heights));
        EXPECT_EQ(log.reading(4, "shape_class").value, shape);
        const double p1_ms = log.reading(4, "p1_latency_ms").value;
        EXPECT_NEAR(p1_ms, 135, 25);
        EXPECT_NEAR(log.reading(4, "p2_latency_ms").value - p1_ms, 125, 18);
        // The slope of P2 draws the top of P3 forward from its bell's centre, to 243 to 248 ms.
        EXPECT_NEAR(log.reading(4, "p3_latency_ms").value - p1_ms, 246, 15);
        const double ttp_ms = log.reading(4, "ttp_ms").value;
        EXPECT_NEAR(ttp_ms, log.reading(4, shape == 1 ? "p1_latency_ms" : "p2_latency_ms").value,
                    3);
        EXPECT_NEAR(log.reading(4, "rise_slope").value * ttp_ms / 1000, log.reading(4, "mwa").value,
                    0.2);
        EXPECT_FLOAT_EQ(log.beats.at(55).features[*dsp::result_layout().find_beat_feature("p2p1")],
                        static_cast<float>(log.reading(4, "p2p1").value));
    }
}

TEST(Peaks, AThirdPeakIsNotOvershotAtLowIcp) {
    acquisition::SimulatedPatient patient({.duration_s = 50, .icp_mmhg = 8});
    EXPECT_NEAR(dsp::analyze_in_memory(patient).reading(3, "p3_latency_ms").value, 389, 20);
}

TEST(Peaks, ARoundedPulseHasAClassButNoRatio) {
    const dsp::ResultLog log = analysis_of(
        Role::Icp, 125, sampled_function(60, 125, [](double t) {
            return 30 + 8 * std::pow(std::sin(std::numbers::pi *
                                              std::pow(std::fmod(t, 0.85) / 0.85, 0.65)),
                                     1.3);
        }));
    EXPECT_EQ(log.reading(4, "p2p1").note, "rounded pulse");
    EXPECT_EQ(log.reading(4, "shape_class").value, 4);
    EXPECT_NEAR(log.reading(4, "ttp_ms").value, 850 * std::pow(0.5, 1 / 0.65), 20);
}

TEST(Peaks, NoiseLowersTheConfidence) {
    std::vector<float> samples = icp_with_peaks({1, 0.9, 0.7});
    const double clean = analysis_of(Role::Icp, 125, samples).reading(4, "p2p1_confidence").value;
    std::mt19937 random(1);
    for (float& sample : samples) {
        sample += static_cast<float>(random() % 100) / 100;
    }
    const double noisy = analysis_of(Role::Icp, 125, samples).reading(4, "p2p1_confidence").value;
    EXPECT_LE(clean, 1);
    EXPECT_GT(noisy, 0);
    EXPECT_LT(noisy, 0.95 * clean);
}

TEST(Peaks, NoiseNeitherFalsifiesTheRatioNorRoundsAHealthyPulse) {
    for (const double second : {0.0, 0.5, 0.7}) {
        const std::vector<float> clean = icp_with_peaks({1, second, 0.3});
        const double truth = analysis_of(Role::Icp, 125, clean).reading(4, "p2p1").value;
        for (const unsigned hundredths : {100U, 180U, 250U}) {
            std::vector<float> samples = clean;
            std::mt19937 random(hundredths);
            for (float& sample : samples) {
                sample += static_cast<float>(random() % hundredths) / 100;
            }
            const dsp::ResultLog log = analysis_of(Role::Icp, 125, samples);
            for (std::size_t row = 2; row < 6; ++row) {
                EXPECT_FALSE(std::abs(log.reading(row, "p2p1").value - truth) > 0.1) << second;
                EXPECT_FALSE(log.reading(row, "shape_class").value > 1) << second;
            }
        }
    }
}

TEST(Peaks, ATallFirstPeakWithALowBluntSecondIsNotRounded) {
    std::vector<double> pulse;
    for (int i = 0; i < 120; ++i) {
        const auto bell = [&](double centre_s, double width_s) {
            return std::exp(-std::pow((i / 125.0 - centre_s) / width_s, 2) / 2);
        };
        pulse.push_back(bell(0.2, 0.045) + 0.35 * bell(0.45, 0.14));
    }
    const dsp::PulseForm form = dsp::describe_pulse(pulse, 125);
    EXPECT_FALSE(form.peaks);
    EXPECT_EQ(form.shape, dsp::ShapeClass::P1Dominant);
}

/// A pulse of 4 mmHg on a breathing patient whose heart is not quite even.
std::vector<float> breathing_icp(double seconds) {
    std::vector<float> samples =
        PulseTrain{.seconds = seconds,
                   .interval_s = [](int beat) { return 0.8 + 0.015 * std::sin(0.7 * beat * beat); },
                   .gain = [](double) { return 4.0; },
                   .heights = {0.8, 1, 0.7}}
            .samples();
    for (std::size_t i = 0; i < samples.size(); ++i) {
        samples[i] += static_cast<float>(0.4 * unit_sine(0.27, static_cast<double>(i) / 125));
    }
    return samples;
}

TEST(Peaks, TwoHumpsGetAClassAndNoMarkInTheirTrough) {
    for (const double interval_s : {0.43, 0.6, 0.8}) {
        const dsp::ResultLog log =
            analysis_of(Role::Icp, 125,
                        PulseTrain{.interval_s = [=](int) { return interval_s; },
                                   .gain = [](double) { return 5.0; },
                                   .heights = {1, 0, 0.55}}
                            .samples());
        EXPECT_EQ(log.reading(4, "p2p1").note, "two peaks") << interval_s;
        EXPECT_FALSE(log.reading(4, "p2_latency_ms").has_value());
        EXPECT_EQ(log.reading(4, "shape_class").value, 1) << interval_s;
    }
}

TEST(Peaks, ATriangleHasNoMarkOnItsStraightSides) {
    const dsp::ResultLog log =
        analysis_of(Role::Icp, 50, sampled_function(90, 50, [](double t) {
                        const double phase = std::fmod(t, 0.73);
                        return 15 + 9 * std::min(phase / 0.25, (0.73 - phase) / 0.48);
                    }));
    for (std::size_t row = 0; row < 8; ++row) {
        EXPECT_EQ(log.reading(row, "p2p1").note, "rounded pulse") << row;
        EXPECT_EQ(log.reading(row, "shape_class").value, 4) << row;
    }
}

TEST(Peaks, AVentilatorsOscillationIsNoPeak) {
    const std::vector<float> clean = breathing_icp(120);
    const double truth = analysis_of(Role::Icp, 125, clean).reading(6, "p2p1").value;
    ASSERT_NEAR(truth, 1.35, 0.15);
    for (const double hertz : {3.5, 5.0, 5.6, 6.25, 9.0, 12.0}) {
        std::vector<float> shaken = clean;
        for (std::size_t i = 0; i < shaken.size(); ++i) {
            shaken[i] += static_cast<float>(0.6 * unit_sine(hertz, static_cast<double>(i) / 125));
        }
        const dsp::ResultLog log = analysis_of(Role::Icp, 125, shaken);
        for (std::size_t row = 2; row < 11; ++row) {
            EXPECT_FALSE(std::abs(log.reading(row, "p2p1").value - truth) > 0.1) << hertz;
        }
    }
}

TEST(Peaks, AFlatTopThatResamplingHasRippledIsClipping) {
    const std::vector<float> clean = breathing_icp(60);
    const auto resampled = [&](float rail) {
        return analysis_of(
            Role::Icp, 100, sampled_function(60, 100, [&](double t) {
                double sum = 0;
                double weights = 0;
                for (long i = std::lround(125 * t) - 8; i <= std::lround(125 * t) + 8; ++i) {
                    const double x =
                        std::numbers::pi * (100 * t - 0.8 * static_cast<double>(i)) + 1e-9;
                    const double weight = std::sin(x) * std::sin(x / 7) / (x * x);
                    sum +=
                        weight *
                        std::min(rail, clean[static_cast<std::size_t>(std::clamp(i, 0L, 7499L))]);
                    weights += weight;
                }
                return sum / weights;
            }));
    };
    const dsp::ResultLog clipped = resampled(13.2F);
    const dsp::ResultLog whole = resampled(100);
    for (std::size_t row = 1; row < 5; ++row) {
        EXPECT_EQ(clipped.reading(row, "p2p1").note, "clipping") << row;
        EXPECT_TRUE(clipped.reading(row, "icp").status.has(Cause::LowerBound)) << row;
        EXPECT_TRUE(whole.reading(row, "p2p1").has_value()) << row;
    }
}

TEST(Peaks, ABorderlinePulseDoesNotFlicker) {
    dsp::SteadyVerdict verdict;
    std::string said;
    for (const char seen : std::string_view("mm2mmmrm2m2rmmmmmmm222rrr")) {
        dsp::PulseForm form{.lack = seen == '2'   ? Cause::TwoPeaks
                                    : seen == 'r' ? Cause::RoundedPulse
                                                  : Cause::PeaksUnclear};
        if (seen == 'm') {
            form.peaks.emplace();
        }
        verdict.settle(form, 10 * static_cast<double>(said.size()));
        said += form.peaks ? 'm' : Status(form.lack).text()[0];
    }
    EXPECT_EQ(said, "mmtttmrrrrrrrrpppmmtttttr");
    dsp::PulseForm after_a_pause{.lack = Cause::TwoPeaks};
    verdict.settle(after_a_pause, 600);
    EXPECT_EQ(after_a_pause.lack, Cause::TwoPeaks);

    dsp::SteadyVerdict every_fourth_bad;
    int given = 0;
    for (int block = 0; block < 40; ++block) {
        dsp::PulseForm form;
        if (block % 4 != 0) {
            form.peaks.emplace();
        }
        every_fourth_bad.settle(form, 10.0 * block);
        given += form.peaks ? 1 : 0;
    }
    EXPECT_EQ(given, 1);
}

TEST(Peaks, ACorrectionStandsBesideTheAutomaticValue) {
    MemoryRecording recording;
    recording.add(Role::Icp, 125, icp_with_peaks({1, 0.7, 0.5}));
    // Made in an analysis of a span that began off the grid of blocks.
    const dsp::PeakCorrection made{42.5, {{80, 250, kNoValue}, 1.25}, {{135, 260, 390}, 0.9}};
    recording.events.push_back(made.event());
    const auto read = dsp::PeakCorrection::from(recording.events[0]);
    ASSERT_TRUE(read);
    EXPECT_EQ(read->event().text,
              "p1_ms=80 p2_ms=250 p3_ms=none p2p1=1.25 "
              "auto_p1_ms=135 auto_p2_ms=260 auto_p3_ms=390 auto_p2p1=0.9");
    const dsp::ResultLog log = indices_of(recording);
    EXPECT_EQ(log.reading(3, "p2p1").value, 1.25);
    EXPECT_EQ(log.reading(3, "p2p1").note, "entered");
    EXPECT_EQ(log.reading(3, "p1_latency_ms").value, 80);
    EXPECT_EQ(log.reading(3, "shape_class").value, 2);
    EXPECT_FALSE(log.reading(3, "p2p1_confidence").has_value());
    EXPECT_NEAR(log.reading(3, "p2p1_automatic").value, log.reading(2, "p2p1").value, 0.01);
    for (const std::size_t row : {2U, 4U}) {
        EXPECT_EQ(log.reading(row, "p2p1_automatic").value, log.reading(row, "p2p1").value);
    }
    const Figure drawn = dsp::trends_and_pulses(*recording.reader(), {}, {}).pulses.at(3);
    EXPECT_EQ(drawn.value("p1_ms"), 80);
    EXPECT_EQ(dsp::with_automatic_marks(drawn).value("p2p1"),
              log.reading(3, "p2p1_automatic").value);
}

TEST(Peaks, ACorrectionStaysWithItsOwnPulse) {
    MemoryRecording recording;
    recording.add(Role::Icp, 125, icp_with_peaks({1, 0.7, 0.5}));
    recording.events.push_back(dsp::PeakCorrection{50, {{80, 250, 390}, 1.25}, {}}.event());
    const dsp::ResultLog earlier = dsp::analyze_in_memory(*read_span(recording.reader(), 0, 30));
    EXPECT_LT(earlier.reading(2, "p2p1").value, 1);
    const dsp::ResultLog later = dsp::analyze_in_memory(*read_span(recording.reader(), 30, 60));
    EXPECT_EQ(later.reading(1, "p2p1").value, 1.25);

    recording.events.insert(recording.events.begin(),
                            Event{.time_s = 40, .duration_s = 10, .kind = event_kind::kArtefact});
    EXPECT_FALSE(dsp::analyze_in_memory(*recording.reader()).reading(4, "p2p1").has_value());

    // One was made on a pulse twice as tall, and the other takes P1 off.
    recording.events = {dsp::PeakCorrection{30, {{80, 250, 390}, 1.25}, {}, 9}.event(),
                        dsp::PeakCorrection{50, {{kNoValue, 250, 390}, kNoValue}, {}}.event()};
    const dsp::ResultLog log = indices_of(recording);
    EXPECT_LT(log.reading(2, "p2p1").value, 1);
    EXPECT_FALSE(log.reading(4, "p2p1").has_value());
    EXPECT_TRUE(log.reading(4, "p2p1_automatic").has_value());
    EXPECT_EQ(std::ranges::count(log.findings, "peak_correction_lapsed", &Event::kind), 1);
}

/// Returns how many noisy pulses the height and shape alone would have let in.
int noisy_pulses_passed_over(double hertz, double mmhg) {
    std::vector<float> wave = breathing_icp(180);
    for (std::size_t i = wave.size() / 3; i < wave.size(); ++i) {
        wave[i] += static_cast<float>(mmhg * unit_sine(hertz, static_cast<double>(i) / 125));
    }
    MemoryRecording recording;
    recording.add(Role::Icp, 125, wave);
    const std::vector<Figure> pulses = dsp::trends_and_pulses(*recording.reader(), {}, {}).pulses;
    dsp::PeakCorrection shared = dsp::PeakCorrection::of(pulses[3], dsp::PeakMarks::of(pulses[3]));
    shared.corrected.shared = true;
    shared.to_s = 180;
    recording.events = {shared.event()};
    const dsp::ResultLog log = indices_of(recording);
    EXPECT_EQ(log.reading(3, "p2p1").note, "entered");
    int alike = 0;
    for (Figure pulse : pulses) {
        if (pulse.readings["p2p1"].status.has(Cause::NoisyPulse)) {
            EXPECT_EQ(dsp::correction_for(pulse, {&shared, 1}), nullptr);
            EXPECT_FALSE(
                log.reading(static_cast<std::size_t>(pulse.time_s / 10) - 1, "p2p1").has_value());
            pulse.readings.clear();
            alike += dsp::correction_for(pulse, {&shared, 1}) != nullptr ? 1 : 0;
        }
    }
    return alike;
}

TEST(Peaks, ACorrectionOfASpanPassesOverNoisyPulses) {
    int alike = 0;
    for (const double hertz : {3.5, 5.0, 6.25, 12.0}) {
        for (const double mmhg : {0.15, 0.3, 0.6}) {
            alike += noisy_pulses_passed_over(hertz, mmhg);
        }
    }
    EXPECT_GT(alike, 0);
}

TEST(Peaks, ACorrectionOfASpanHoldsForPulsesOfItsHeightAndShape) {
    // A minute each: the pulse, one a little changed, one of another shape, and one twice as tall.
    std::vector<float> wave;
    for (const auto& [gain, heights] : {std::pair(4.0, std::array{1.0, 0.7, 0.5}),
                                        {4, {1, 0.74, 0.5}},
                                        {4, {0.75, 0.9, 0.5}},
                                        {8, {1, 0.7, 0.5}}}) {
        const std::vector<float> minute =
            PulseTrain{.gain = [scale = gain](double) { return scale; }, .heights = heights}
                .samples();
        wave.insert(wave.end(), minute.begin(), minute.end());
    }
    MemoryRecording recording;
    recording.add(Role::Icp, 125, wave);
    const std::vector<Figure> pulses = dsp::trends_and_pulses(*recording.reader(), {}, {}).pulses;
    ASSERT_EQ(pulses.at(16).time_s, 170);
    ASSERT_NEAR(
        std::ranges::max(pulses[16].curve("icp")) / std::ranges::max(pulses[3].curve("icp")), 1,
        0.09);
    dsp::PeakMarks marks = dsp::PeakMarks::of(pulses[3]);
    marks.move(0, 100, pulses[3]);
    dsp::PeakCorrection shared = dsp::PeakCorrection::of(pulses[3], marks);
    shared.corrected.shared = true;
    shared.from_s = 20;
    shared.to_s = 240;
    dsp::PeakMarks own = marks;
    own.move(0, 90, pulses[4]);
    recording.events = {shared.event(), dsp::PeakCorrection::of(pulses[4], own).event()};
    const dsp::ResultLog log = indices_of(recording);
    EXPECT_NEAR(log.reading(2, "p2p1").value, marks.p2p1, 0.005);
    EXPECT_EQ(log.reading(4, "p1_latency_ms").value, 90);
    EXPECT_EQ(log.reading(10, "p1_latency_ms").value, 100);
    EXPECT_EQ(log.reading(10, "p2p1").note, "entered");
    const auto height_at = [&](double at_ms) {
        const std::span<const double> time_ms = pulses[10].curve("time_ms");
        const std::span<const double> icp = pulses[10].curve("icp");
        const auto next =
            static_cast<std::size_t>(std::ranges::upper_bound(time_ms, at_ms) - time_ms.begin());
        return std::lerp(icp[next - 1], icp[next],
                         (at_ms - time_ms[next - 1]) / (time_ms[next] - time_ms[next - 1]));
    };
    EXPECT_NEAR(log.reading(10, "p2p1").value, height_at(marks.latency_ms[1]) / height_at(100),
                0.01);
    EXPECT_GT(log.reading(10, "p2p1").value, marks.p2p1 + 0.02);
    for (const std::size_t row : {1U, 16U, 22U}) {
        EXPECT_FALSE(log.reading(row, "p2p1").status.has(Cause::Entered)) << row;
    }
    const dsp::ResultLog later = dsp::analyze_in_memory(*read_span(recording.reader(), 63, 120));
    EXPECT_EQ(later.reading(3, "p1_latency_ms").value, 100);
}

TEST(Peaks, TwoHumpsThatFallMayBeP2AndP3) {
    const dsp::ResultLog log = analysis_of(
        Role::Icp, 125, sampled_function(60, 125, [](double t) {
            const auto bell = [&](double centre_s) {
                return std::exp(-std::pow((std::fmod(t, 0.85) - centre_s) / 0.048, 2) / 2);
            };
            return 12 + 1.8 * bell(0.15) + 6 * bell(0.21) + 4.5 * bell(0.34);
        }));
    EXPECT_EQ(log.reading(4, "p2p1").note, "two peaks");
}

TEST(Peaks, ARailThatCutsOnlyANarrowTopIsClipping) {
    std::vector<float> samples = icp_with_peaks({1, 0.7, 0.5});
    const float rail = std::ranges::max(samples) - 0.4F;
    std::mt19937 random(1);
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const auto breath =
            static_cast<float>(0.35 * unit_sine(0.27, static_cast<double>(i) / 125));
        samples[i] =
            std::min(rail, samples[i] + breath) + static_cast<float>(random() % 100) / 4000;
    }
    const dsp::ResultLog log = analysis_of(Role::Icp, 125, samples);
    for (std::size_t row = 1; row < 6; ++row) {
        EXPECT_EQ(log.reading(row, "p2p1").note, "clipping") << row;
    }
}

TEST(Peaks, WholeMillimetresCostConfidenceOrTheValue) {
    const auto in_steps = [](float gain) {
        std::vector<float> samples = breathing_icp(60);
        for (float& sample : samples) {
            sample = std::round(12 + gain * (sample - 10));
        }
        return analysis_of(Role::Icp, 125, samples);
    };
    EXPECT_FALSE(in_steps(0.4F).reading(4, "p2p1").has_value());
    EXPECT_FALSE(in_steps(0.7F).reading(4, "p2p1_confidence").value > 0.65);
    EXPECT_NEAR(in_steps(3).reading(4, "p2p1").value,
                analysis_of(Role::Icp, 125, breathing_icp(60)).reading(4, "p2p1").value, 0.05);
}

TEST(Peaks, AModelOfTheFirstVersionStillFindsThem) {
    // That version lacks the last line, which foresees the error.
    std::string text = read_file(source_path("resources/pulse/peak-model.txt"));
    text.erase(text.rfind('\n', text.size() - 2));
    text[text.find("\n2 207 ") + 1] = '1';
    TempFolder folder;
    const std::vector<float> samples = PulseTrain{.seconds = 0.85, .first_s = 0.05}.samples();
    const dsp::PulseForm form =
        dsp::describe_pulse(std::vector<double>(samples.begin(), samples.end()), 125,
                            dsp::PeakModel::load(folder.write("first.txt", text)));
    ASSERT_TRUE(form.peaks);
    EXPECT_NEAR(form.peaks->time_ms[0], 50 + 130, 8);
    EXPECT_GT(form.peaks->expected_error, 0);
}

TEST(Peaks, AModelFileIsCheckedBeforeUse) {
    const std::string text = read_file(source_path("resources/pulse/peak-model.txt"));
    TempFolder folder;
    EXPECT_NO_THROW((void)dsp::PeakModel::load(folder.write("whole.txt", text)));
    for (const std::string& bad :
         {text.substr(0, 9000), std::string("3 207 20 800"), text.substr(0, text.size() - 30),
          std::string("1 9 20 800"), std::string("#"), std::string()}) {
        EXPECT_THROW((void)dsp::PeakModel::load(folder.write("bad.txt", bad)), Error);
    }
}

}  // namespace
}  // namespace monro::test
