#include "acquisition/simulator/simulated_patient.h"
#include "core/model/csf/what_if.h"
#include "core/recording/open_recording.h"
#include "core/signal/series.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/pipeline/result_log.h"
#include "tests/support/memory_recording.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <span>

namespace monro::dsp {
namespace {

constexpr double kRate = 50;
using Course = std::function<double(double)>;

struct OverlayLog : ResultLog {
    void on_wave(DerivedWave kind, const SampleBlock& block) override {
        if (kind == DerivedWave::ModelIcp) {
            EXPECT_NEAR(block.start_s * block.rate_hz, static_cast<double>(wave.size()), 1e-3);
            wave.insert(wave.end(), block.values.begin(), block.values.end());
        }
    }
    void on_figure(const Figure& figure) override {
        ResultLog::on_figure(figure);
        if (figure.name == "overlay" && figure.value("apart") > 0 && figure.curve("icp").empty()) {
            apart_s.push_back(figure.time_s);
        }
    }
    std::vector<float> wave;
    std::vector<double> apart_s;
};

OverlayLog monitor(Reader& reader) {
    OverlayLog log;
    Pipeline pipeline(reader.info(), {}, log, true);
    read_all(reader, pipeline);
    pipeline.finish();
    return log;
}

// The heart rate wanders, so that no earlier pulse can stand in for the present one.
double heartbeat(double time_s) {
    const double phase = 2 * std::numbers::pi * 1.2 * time_s + 3 * std::sin(time_s / 7);
    return std::sin(phase) + 0.35 * std::sin(2 * phase);
}

std::vector<float> sampled(double seconds, const Course& course) {
    std::vector<float> values(static_cast<std::size_t>(seconds * kRate));
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = static_cast<float>(course(static_cast<double>(i) / kRate));
    }
    return values;
}

test::MemoryRecording patient(double seconds, const Course& mean, Role driver = Role::Abp) {
    test::MemoryRecording recording;
    recording.add(Role::Icp, kRate,
                  sampled(seconds, [&](double t) { return mean(t) + 1.5 * heartbeat(t + 0.08); }));
    recording.add(driver, kRate, sampled(seconds, [](double t) { return 85 + 18 * heartbeat(t); }));
    return recording;
}

double steady(double /*time_s*/) {
    return 12;
}

// The forecast's mean absolute error, over that of the block mean of 60 s before.
double error_ratio(const ResultLog& log, const Course& mean) {
    const std::vector<double> forecast = log.trend("icp_model");
    double ours = 0;
    double unchanged = 0;
    for (std::size_t row = 6; row < forecast.size(); ++row) {
        const double middle_s = log.rows[row].time_s - 5;
        if (std::isnan(forecast[row])) {
            continue;
        }
        ours += std::abs(forecast[row] - mean(middle_s));
        unchanged += std::abs(mean(middle_s - 60) - mean(middle_s));
    }
    EXPECT_GT(log.figures.at("overlay").value("given_share"), 0.85);
    return ours / unchanged;
}

TEST(Overlay, PredictsThePulseFromEitherDriver) {
    for (const Role driver : {Role::Abp, Role::Cbfv}) {
        const auto recording = patient(180, steady, driver);
        const OverlayLog log = monitor(*recording.reader());
        for (std::size_t i = 6000; i < 8500; ++i) {
            ASSERT_NEAR(log.wave.at(i), recording.samples[0][i], 0.6) << i;
        }
    }
}

std::size_t sample_at(double time_s) {
    return static_cast<std::size_t>(time_s * kRate);
}

bool draws_between(const OverlayLog& log, double from_s, double to_s) {
    return std::ranges::any_of(
        std::span(log.wave).subspan(sample_at(from_s), sample_at(to_s - from_s)),
        [](float value) { return !std::isnan(value); });
}

TEST(Overlay, UsesNoIcpOfTheLastMinute) {
    const OverlayLog calm = monitor(*patient(300, steady).reader());
    const OverlayLog raised = monitor(
        *patient(300, [](double t) { return 12 + std::clamp(t - 150, 0.0, 1.5); }).reader(3.7));
    EXPECT_TRUE(draws_between(raised, 205, 210));
    EXPECT_TRUE(std::ranges::equal(std::as_bytes(std::span(calm.wave).first(sample_at(210))),
                                   std::as_bytes(std::span(raised.wave).first(sample_at(210)))));
    EXPECT_EQ(calm.trend("icp_model")[20], raised.trend("icp_model")[20]);
    EXPECT_NEAR(raised.trend("icp_model")[29], 13.5, 0.2);
}

TEST(Overlay, ShowsItsFirstMissAndThenSaysThatItIsLost) {
    const ResultLog log = analyze_in_memory(
        *patient(400, [](double t) { return 12 + std::clamp(3 * (t - 150), 0.0, 15.0); }).reader());
    EXPECT_NEAR(log.reading(15, "icp_model").value, 12, 0.1);
    for (std::size_t row = 16; row < 27; ++row) {
        for (const char* name : {"icp_model", "icp_model_low", "icp_model_high"}) {
            EXPECT_FALSE(log.reading(row, name).has_value()) << row;
            EXPECT_TRUE(log.reading(row, name).status.has(Cause::ModelLost)) << row;
        }
    }
    EXPECT_EQ(log.trend("model_disagrees")[14], 0);
    EXPECT_EQ(log.trend("model_disagrees")[20], 1);
    EXPECT_NEAR(log.reading(30, "icp_model").value, 27, 1);
    EXPECT_LT(log.figures.at("overlay").value("inside_share"), 1);
}

TEST(Overlay, NeverReplaysASurge) {
    // The first is over before the first forecast.
    for (const auto& [start, length] : {std::pair{10.0, 40.0}, {200, 20}, {200, 50}, {203, 120}}) {
        const Course surge = [start = start, length = length](double t) {
            return 12 + 48 * std::clamp(std::min(t - start, start + length - t) / 8, 0.0, 1.0);
        };
        const OverlayLog log = monitor(*patient(700, surge).reader());
        for (std::size_t i = sample_at(start + length); i < log.wave.size(); ++i) {
            ASSERT_FALSE(log.wave[i] > 20) << length << " s, at sample " << i;
        }
        for (std::size_t row = 0; row < log.rows.size(); ++row) {
            const double end_s = log.rows[row].time_s;
            EXPECT_FALSE(log.reading(row, "icp_model").value > surge(end_s - 10) + 5)
                << length << " s, at " << end_s;
            EXPECT_FALSE(log.reading(row, "icp_model_high").value >
                         log.reading(row, "icp_model").value + 10.001);
        }
        EXPECT_FALSE(draws_between(log, start + 3, start + length - 3)) << length;
        EXPECT_TRUE(draws_between(log, 650, 660)) << length;
        EXPECT_NEAR(log.trend("icp_model").back(), 12, 1) << length;
    }
}

TEST(Overlay, KeepsAnOldSurgeOutOfDisagreementAndParameters) {
    const Course surge = [](double t) {
        return 12 + 48 * std::clamp(std::min(t - 200, 250 - t) / 8, 0.0, 1.0);
    };
    const auto disagrees =
        analyze_in_memory(*patient(400, surge).reader()).trend("model_disagrees");
    EXPECT_EQ(disagrees[23], 1);
    EXPECT_EQ(std::count(disagrees.begin() + 26, disagrees.end(), 1.0), 0);
    const Figure calm = analyze_in_memory(*patient(300, steady).reader()).figures.at("overlay");
    const Figure after = analyze_in_memory(*patient(300, surge).reader()).figures.at("overlay");
    for (const char* name : {"stiffness", "rout", "p0"}) {
        EXPECT_NEAR(after.value(name), calm.value(name), 0.2) << name;
    }
}

TEST(Overlay, ReplaysNoSurgeIntoAGap) {
    const Course surge = [](double t) {
        return t >= 60 && t < 100 ? kNoValue
                                  : 12 + 48 * std::clamp(std::min(t - 10, 40 - t) / 8, 0.0, 1.0);
    };
    const ResultLog log = analyze_in_memory(*patient(300, surge).reader());
    for (const double forecast : log.trend("icp_model")) {
        EXPECT_FALSE(forecast > 20) << forecast;
    }
    EXPECT_NEAR(log.trend("icp_model").back(), 12, 1);
}

TEST(Overlay, ComesBackAtOnceAfterOneSlightMiss) {
    const Course bump = [](double t) {
        return 12 + 2.8 * std::clamp(std::min(t - 400, 410 - t), 0.0, 1.0);
    };
    const ResultLog log = analyze_in_memory(*patient(600, bump).reader());
    EXPECT_GT(log.reading(40, "icp").value, log.reading(40, "icp_model_high").value);
    for (std::size_t row = 6; row < log.rows.size(); ++row) {
        EXPECT_EQ(log.reading(row, "icp_model").has_value(), row != 41) << row;
    }
}

TEST(Overlay, DrawsNoPulseWhileTheTransducerIsAtZero) {
    // A transducer in air is not quite still, and a low ICP is not far from it.
    for (const double level : {12.0, 3.0}) {
        auto recording = patient(400, [level](double /*time_s*/) { return level; });
        for (std::size_t i = sample_at(203); i < sample_at(245); ++i) {
            recording.samples[0][i] =
                static_cast<float>(0.3 * std::sin(static_cast<double>(i) / 90));
        }
        const OverlayLog log = monitor(*recording.reader());
        EXPECT_TRUE(draws_between(log, 200, 202)) << level;
        EXPECT_FALSE(draws_between(log, 206, 245)) << level;
        EXPECT_NEAR(log.apart_s.at(0), 204.5, 1.5) << level;
        EXPECT_FALSE(log.reading(22, "icp_model").has_value()) << level;
        EXPECT_TRUE(draws_between(log, 390, 395)) << level;
    }
}

TEST(Overlay, AssumesThePostureResponseOfPatients) {
    const Figure figure = analyze_in_memory(*patient(200, steady).reader()).figures.at("overlay");
    const auto estimate = [&](const std::string& name) {
        return model::Estimate{figure.value(name), figure.value(name + "_low"),
                               figure.value(name + "_high")};
    };
    const model::WhatIf raised = model::forecast_what_if({.icp = {12, 12, 12},
                                                          .stiffness = estimate("stiffness"),
                                                          .rout = estimate("rout"),
                                                          .posture_gain = estimate("posture_gain")},
                                                         {.head_deg = 30});
    EXPECT_NEAR(raised.icp.back(), 12 - 5.58, 0.1);
    EXPECT_NEAR(raised.low.back(), 12 - 9.5, 0.05);
    EXPECT_NEAR(raised.high.back(), 12 - 1.66, 0.05);
}

TEST(Overlay, GivesTheSameTrendsLiveAndOffline) {
    const auto recording = patient(200, [](double t) { return 12 + std::sin(t / 20); });
    const auto live = monitor(*recording.reader(0.3)).trend("icp_model_high");
    const auto offline = analyze_in_memory(*recording.reader()).trend("icp_model_high");
    for (std::size_t row = 6; row < 20; ++row) {
        EXPECT_EQ(live.at(row), offline.at(row));
    }
}

TEST(Overlay, SaysWhyItCannotPredict) {
    test::MemoryRecording abp_only;
    abp_only.add(Role::Abp, kRate, sampled(100, steady));
    EXPECT_EQ(analyze_in_memory(*abp_only.reader()).reading(8, "icp_model").note, "no ICP");

    const auto lost = patient(400, [](double t) { return t < 100 ? 12 : kNoValue; }, Role::Ppg);
    const ResultLog log = analyze_in_memory(*lost.reader());
    EXPECT_EQ(log.reading(2, "icp_model").note, "collecting");
    EXPECT_NEAR(log.reading(9, "icp_model").value, 12, 0.1);
    EXPECT_EQ(log.reading(38, "icp_model").note, "no recent clean ICP");
}

// This patient moves by 8.5 mmHg with a lag, where 5.6 at once are assumed.
TEST(Overlay, LearnsThePatientsResponseToPosture) {
    const Course mean = [](double t) {
        double icp = 18 + 0.4 * std::sin(t / 13);
        for (int move = 1; move * 300 < t; ++move) {
            icp += (move % 2 == 1 ? 8.5 : -8.5) * std::expm1(-(t - move * 300) / 4);
        }
        return icp;
    };
    auto recording = patient(1500, mean);
    for (int move = 0; move < 5; ++move) {
        recording.events.push_back(
            {move * 300.0, 0, event_kind::kHeadAngle, "", move % 2 * 30.0, {}});
    }
    const ResultLog log = analyze_in_memory(*recording.reader());
    EXPECT_LT(error_ratio(log, mean), 0.7);
    const auto& readings = log.figures.at("overlay").readings;
    EXPECT_EQ(readings.at("posture_gain").note, "measured");
    EXPECT_NEAR(11.05 * readings.at("posture_gain").value, 8.5, 0.75);
    EXPECT_EQ(readings.at("volume_gain").note, "assumed");
}

// This patient is linear: 1.5 mmHg a mL, and a recovery of 200 s.
TEST(Overlay, AnticipatesDrainage) {
    const Course mean = [](double t) {
        double icp = 20 + 0.4 * std::sin(t / 13);
        for (int drain = 1; drain * 400 < t; ++drain) {
            const double since_s = t - drain * 400;
            icp -= 6 * std::min(1.0, since_s / 20) * std::exp(-since_s / 200);
        }
        return icp;
    };
    auto recording = patient(1600, mean);
    for (int drain = 1; drain < 4; ++drain) {
        recording.events.push_back({drain * 400.0, 20, event_kind::kDrained, "", 4, {}});
    }
    EXPECT_LT(error_ratio(analyze_in_memory(*recording.reader()), mean), 0.7);
}

// One beat of a wave about its own mean; empty if a sample is missing.
std::vector<double> centred(const std::vector<float>& wave, std::size_t from, std::size_t length) {
    const auto beat = std::span(wave).subspan(from, length);
    const double mean =
        std::accumulate(beat.begin(), beat.end(), 0.0) / static_cast<double>(length);
    std::vector<double> values;
    for (std::size_t i = 0; i < length && std::isfinite(mean); ++i) {
        values.push_back(beat[i] - mean);
    }
    return values;
}

// The RMS error of the predicted pulses, over that of the average of ten pulses of 60 s before,
// placed at the present ABP beats.
double pulse_error_ratio(Reader& once, Reader& again) {
    const std::array icp_channel{*once.info().primary(Role::Icp)};
    const ChannelId abp = *once.info().primary(Role::Abp);
    const Series icp = read_series(once, icp_channel).front();
    OverlayLog log = monitor(again);
    std::erase_if(log.beats, [&](const Beat& beat) {
        return beat.channel != abp || !beat.valid() ||
               (beat.onset_s + 5) * icp.rate_hz > static_cast<double>(icp.values.size());
    });
    const auto index = [&](double time_s) {
        return static_cast<std::size_t>(time_s * icp.rate_hz);
    };
    double ours = 0;
    double unchanged = 0;
    for (const Beat& beat : log.beats) {
        const std::size_t length = index(beat.end_s - beat.onset_s);
        const auto measured = centred(icp.values, index(beat.onset_s), length);
        const auto predicted = centred(log.wave, index(beat.onset_s), length);
        auto old = std::ranges::lower_bound(log.beats, beat.onset_s - 60, {}, &Beat::end_s);
        std::vector<double> average(length);
        bool whole = !measured.empty() && !predicted.empty() && old - log.beats.begin() >= 10;
        for (int count = 0; whole && count < 10; ++count) {
            const auto one = centred(icp.values, index((--old)->onset_s), length);
            whole = !one.empty();
            std::ranges::transform(one, average, average.begin(),
                                   [](double value, double sum) { return sum + value / 10; });
        }
        for (std::size_t i = 0; whole && i < length; ++i) {
            ours += std::pow(predicted[i] - measured[i], 2);
            unchanged += std::pow(average[i] - measured[i], 2);
        }
    }
    return std::sqrt(ours / unchanged);
}

TEST(Overlay, PredictsRealPulses) {
    for (const auto& [file, documented] :
         {std::pair{"icp/tbi-hour.hdf5", 0.90}, {"icp/surge-abp-icp.csv", 0.60}}) {
        MONRO_NEEDS_DATA(file);
        const auto path = test::data_path(file);
        EXPECT_NEAR(pulse_error_ratio(*open_recording(path), *open_recording(path)), documented,
                    0.02)
            << file;
    }
}

/// The simulated patient, whose constants are not the overlay's, under a round of events.
test::MemoryRecording nursed_patient(double seconds, const std::vector<Event>& events) {
    acquisition::SimulatedPatient simulated({.seed = 11, .icp_mmhg = 18});
    test::SampleLog log;
    for (const Event& event : events) {
        simulated.send_until(event.time_s, log);
        simulated.on_staff_event(event);
    }
    simulated.send_until(seconds, log);
    test::MemoryRecording recording{.events = events};
    recording.add(Role::Icp, 125, log.channels[0].values);
    recording.add(Role::Abp, 125, log.channels[1].values);
    return recording;
}

std::vector<Event> alternating(const char* kind, double first, double second, double every_s) {
    std::vector<Event> events;
    for (int i = 0; i * every_s < 1800; ++i) {
        events.push_back(
            {.time_s = i * every_s + 3, .kind = kind, .value = i % 2 == 0 ? first : second});
    }
    return events;
}

TEST(Overlay, BeatsNoChangeOnTheSimulatedPatientWhenTheCauseIsKnown) {
    // The figures of docs/models-overlay.md. The aim for both errors is 0.7.
    struct Documented {
        std::vector<Event> events;
        double given, inside, mean_error, pulse_error;
    };
    for (const Documented& each :
         {Documented{alternating(event_kind::kHeadAngle, 0, 30, 200), 0.99, 0.99, 0.35, 0.56},
          Documented{alternating(event_kind::kDrained, 4, -3, 200), 1, 0.99, 0.32, 0.41},
          Documented{alternating(event_kind::kInfusion, 0, 1.5, 300), 1, 0.99, 0.40, 0.61}}) {
        SCOPED_TRACE(each.events[0].kind);
        const auto recording = nursed_patient(1800, each.events);
        const Figure figure = analyze_in_memory(*recording.reader()).figures.at("overlay");
        EXPECT_NEAR(figure.value("given_share"), each.given, 0.02);
        EXPECT_NEAR(figure.value("inside_share"), each.inside, 0.02);
        EXPECT_NEAR(figure.value("error") / figure.value("error_of_no_change"), each.mean_error,
                    0.02);
        EXPECT_NEAR(pulse_error_ratio(*recording.reader(), *recording.reader()), each.pulse_error,
                    0.02);
    }
}

void expect_measured(const Figure& figure, const std::string& name, double truth) {
    EXPECT_EQ(figure.readings.at(name).note, "measured") << name;
    EXPECT_LT(figure.value(name + "_low"), truth) << name;
    EXPECT_GT(figure.value(name + "_high"), truth) << name;
}

TEST(Overlay, MeasuresRoutAndStiffnessOnlyAfterAVolumeChange) {
    const Figure rest = analyze_in_memory(*nursed_patient(900, {}).reader()).figures.at("overlay");
    for (const char* name : {"rout", "elastance", "stiffness", "p0", "posture_gain"}) {
        EXPECT_EQ(rest.readings.at(name).note, "assumed") << name;
    }
    EXPECT_EQ(rest.readings.at("baseline").note, "measured");

    const auto recording = nursed_patient(1800, alternating(event_kind::kDrained, 8, -7, 300));
    const Figure tested = analyze_in_memory(*recording.reader()).figures.at("overlay");
    expect_measured(tested, "rout", acquisition::PatientResponse::kRout);
    expect_measured(tested, "elastance", acquisition::PatientResponse::kElastance);
    expect_measured(tested, "stiffness", acquisition::PatientResponse::kElastance * (18 - 4));
}

TEST(Overlay, SurvivesImpossibleEntries) {
    auto recording = patient(3600, steady);
    recording.events = {{100, 0, event_kind::kDrained, "", 1e9, {}},
                        {200, 0, event_kind::kInfusion, "", 1e6, {}},
                        {300, 0, event_kind::kInfusion, "", 0, {}},
                        {400, 0, event_kind::kHeadAngle, "", 1e9, {}},
                        {500, 0, event_kind::kDrained, "", kNoValue, {}}};
    EXPECT_NEAR(analyze_in_memory(*recording.reader()).trend("icp_model").back(), 12, 0.5);
}

TEST(Overlay, DrawsThePredictedPulseFromItsFoot) {
    struct FigureLog : ResultSink {
        void on_figure(const Figure& sent) override {
            figure = sent.name == "overlay" && sent.time_s < 170 ? sent : figure;
        }
        Figure figure;
    } log;
    const auto recording = patient(180, steady);
    Pipeline pipeline(recording.info, {}, log, true);
    read_all(*recording.reader(), pipeline);
    const auto pulse = log.figure.curve("icp");
    EXPECT_EQ(log.figure.note, "from ABP");
    ASSERT_FALSE(pulse.empty());
    EXPECT_EQ(pulse.front(), 0);
    EXPECT_NEAR(std::ranges::max(pulse), 3.5, 0.4);
}

}  // namespace
}  // namespace monro::dsp
