#include "acquisition/simulator/simulated_patient.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/selection/corrected_wave.h"
#include "dsp/selection/scatter.h"
#include "dsp/selection/span_survey.h"
#include "tests/support/memory_recording.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <numeric>

namespace monro::dsp {
namespace {

/// The expected values are NumPy's and SciPy's for
///     i = np.arange(10000); x = (3 + 5 * np.sin(0.07 * i) + i * i % 97 / 20).astype("f4")
std::vector<float> reference_signal() {
    std::vector<float> values;
    values.reserve(10'000);
    for (int i = 0; i < 10'000; ++i) {
        values.push_back(static_cast<float>(3 + 5 * std::sin(0.07 * i) + (i * i % 97) / 20.0));
    }
    return values;
}

std::vector<float> sine_wave(double seconds, double hz, double amplitude) {
    std::vector<float> values;
    values.reserve(static_cast<std::size_t>(100 * seconds));
    for (double i = 0; i < 100 * seconds; ++i) {
        values.push_back(
            static_cast<float>(10 + amplitude * std::sin(2 * std::numbers::pi * hz * i / 100)));
    }
    return values;
}

SpanDescription survey_in_pieces(const SurveyPlan& plan, std::span<const float> values,
                                 std::size_t piece) {
    SpanSurvey survey(plan);
    for (std::size_t at = 0; at < values.size(); at += piece) {
        survey.on_samples({0, static_cast<double>(at) / 100, 100,
                           values.subspan(at, std::min(piece, values.size() - at))});
    }
    return survey.finish();
}

TEST(Selection, MomentsQuantilesAndHistogramMatchNumPy) {
    const Distribution values = survey_in_pieces({{0, 100}, 100}, reference_signal(), 333).values;
    EXPECT_EQ(values.count(), 10'000);
    EXPECT_NEAR(values.mean(), 5.411855102198675, 1e-9);
    EXPECT_NEAR(values.standard_deviation(), 3.8354642824494247, 1e-9);
    EXPECT_NEAR(values.min(), -1.9959049224853516, 1e-9);
    EXPECT_NEAR(values.max(), 12.798534393310547, 1e-9);
    for (const auto& [share, expected] :
         {std::pair(0.05, -0.6837529629468917), std::pair(0.25, 2.248475730419159),
          std::pair(0.5, 5.423990249633789), std::pair(0.95, 11.487445926666258)}) {
        EXPECT_NEAR(values.quantile(share), expected, std::abs(expected) / 30'000);
    }
    const Histogram histogram = values.histogram(values.min(), values.max(), 8);
    EXPECT_EQ(histogram.first_edge, -2);
    EXPECT_EQ(histogram.width, 2);
    const std::vector counts{876, 1433, 1720, 1371, 1529, 1674, 1120, 277};
    ASSERT_EQ(histogram.shares.size(), counts.size());
    for (std::size_t bin = 0; bin < counts.size(); ++bin) {
        // Rounding may carry a value that is just below an edge over it.
        EXPECT_NEAR(10'000 * histogram.shares[bin], counts[bin], 1.5);
    }
}

TEST(Selection, AMonitorsStepsFillTheBinsEvenly) {
    Distribution values;
    for (int tenths = -200; tenths < 900; ++tenths) {
        values.add(std::array{static_cast<float>(tenths / 10.0)});
    }
    for (const double share : values.histogram(-20, 89.9, 600).shares) {
        EXPECT_NEAR(1100 * share, 2, 1e-9);
    }
}

TEST(Selection, AnOutlierDoesNotBlurTheMedianAndNothingGivesNoValue) {
    Distribution values;
    EXPECT_TRUE(std::isnan(values.mean()) && std::isnan(values.quantile(0.5)));
    values.add(std::array{0.0F, 1.25F, kMissing, 1.5F, 1e30F});
    EXPECT_EQ(values.quantile(0.5), 1.375);
}

TEST(Selection, SpectrumMatchesSciPyWelch) {
    WelchSpectrum welch(100, 512);
    welch.add(reference_signal());
    const PowerSpectrum spectrum = welch.result();
    for (const auto& [bin, expected] :
         {std::pair(1U, 0.03719921743013643), std::pair(6U, 38.43458747843247),
          std::pair(100U, 0.08542358687880885), std::pair(256U, 2.0376170838812358e-05)}) {
        EXPECT_DOUBLE_EQ(spectrum.frequencies_hz.at(bin - 1), bin * 100.0 / 512);
        EXPECT_NEAR(spectrum.density.at(bin - 1) / expected, 1, 1e-6);
    }
}

TEST(Selection, ScatterMatchesSciPyRegression) {
    const std::vector<float> signal = reference_signal();
    const std::vector<double> values(signal.begin(), signal.end());
    const Scatter scatter = scatter_of(values, std::span(values).subspan(7));
    EXPECT_NEAR(scatter.slope, 0.7612678595788357, 1e-9);
    EXPECT_NEAR(scatter.intercept, 1.2939745441732056, 1e-9);
    EXPECT_NEAR(scatter.correlation, 0.7611624333460145, 1e-9);
    EXPECT_TRUE(std::isnan(scatter_of(values, std::vector(9, 0.1)).correlation));
}

TEST(Selection, ASineKeepsItsPowerBetweenArtefacts) {
    std::vector<float> values = sine_wave(700, 1.25, 2);
    SurveyPlan plan{{50, 650}, 100};
    for (int start_s = 60; start_s < 650; start_s += 60) {
        plan.left_out.push_back({start_s + 0.0, start_s + 4.0});
        std::fill_n(values.begin() + 100 * start_s, 400, 300.0F);
    }
    const SpanDescription found = survey_in_pieces(plan, values, 3000);
    EXPECT_EQ(found.values.count(), 56'000);
    EXPECT_NEAR(found.values.max(), 12, 1e-3);
    EXPECT_DOUBLE_EQ(found.coverage, 560.0 / 600);
    const std::vector<double>& density = found.spectrum.density;
    EXPECT_NEAR(std::accumulate(density.begin(), density.end(), 0.0) / found.spectrum.segment_s, 2,
                0.01);
    const auto peak = static_cast<std::size_t>(std::ranges::max_element(density) - density.begin());
    EXPECT_NEAR(found.spectrum.frequencies_hz[peak], 1.25, 1 / found.spectrum.segment_s);
    ASSERT_EQ(found.step_means.size(), 60U);
    EXPECT_NEAR(found.step_means[1], 10, 0.1);
}

TEST(Selection, MeanPulseOfASineIsThatSineHoweverItIsCut) {
    SurveyPlan plan{{0, 60}, 100};
    const double interval_s = 1 / 1.17;
    for (int beat = 1; beat < 65; ++beat) {
        plan.beats.push_back(
            {beat * interval_s, static_cast<float>(interval_s), beat == 9 ? 40.0F : 4.0F});
    }
    for (const std::size_t piece : {1U, 77U, 6000U}) {
        const MeanPulse pulse = survey_in_pieces(plan, sine_wave(60, 1.17, 2), piece).pulse;
        EXPECT_EQ(pulse.beats, 63);
        const auto sine_at = [](double ms) {
            return 2 * std::sin(2 * std::numbers::pi * 1.17e-3 * ms);
        };
        for (std::size_t i = 0; i < pulse.mean.size(); ++i) {
            EXPECT_NEAR(pulse.mean[i], sine_at(pulse.times_ms[i]) - sine_at(-150), 0.005);
            EXPECT_LT(pulse.standard_deviation[i], 0.005);
        }
    }
}

TEST(Selection, APartIsCorrectedAsTheWholeWasAndNearerTheTruthThanRaw) {
    struct WholeRun final : ResultSink {
        void on_wave(DerivedWave wave, const SampleBlock& block) override {
            if (wave == DerivedWave::CorrectedIcp) {
                log.on_samples(block);
            }
        }
        test::SampleLog log;
    } whole;
    const acquisition::PatientSpec spec{.duration_s = 400, .evd = true};
    const Settings settings{{kEvdProfileSetting, load_profile_json("step-6")}};
    std::vector<double> truth;
    acquisition::SimulatedPatient patient(spec, "",
                                          [&](const auto& at) { truth.push_back(at.icp_mmhg); });
    analyze(patient, settings, whole);
    test::SampleLog raw;
    acquisition::SimulatedPatient again(spec);
    read_all(again, raw);

    test::SampleLog part;
    CorrectedWave corrected(patient.info().channels[0], settings, {}, 300, part);
    corrected.on_samples(
        {0, 240, 125, std::span(raw.channels[0].values).subspan(240 * 125, 83 * 125)});
    corrected.finish();
    double from_whole = 0;
    double from_truth = 0;
    double raw_from_truth = 0;
    int count = 0;
    for (std::size_t i = 0; i < part.channels.at(0).values.size(); ++i) {
        if (const double time_s = part.channels[0].times_s[i];
            time_s > 299.999 && time_s < 319.999) {
            const auto at = static_cast<std::size_t>(std::lround(time_s * 125));
            const double value = part.channels[0].values[i];
            from_whole += std::pow(value - whole.log.channels[0].values.at(at), 2);
            from_truth += std::pow(value - truth[at], 2);
            raw_from_truth += std::pow(raw.channels[0].values[at] - truth[at], 2);
            ++count;
        }
    }
    ASSERT_EQ(count, 20 * 125);
    EXPECT_LT(std::sqrt(from_whole / count), 0.02);
    EXPECT_LT(from_truth, raw_from_truth / 4);
}

}  // namespace
}  // namespace monro::dsp
