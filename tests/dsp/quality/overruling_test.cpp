#include "core/signal/overruling.h"

#include "core/model/input/bin_means.h"
#include "core/recording/span_reader.h"
#include "core/store/session_writer.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/session/measurement.h"
#include "dsp/spectrum/recorded_transfer.h"
#include "tests/dsp/beats/pulse_train.h"
#include "tests/support/paths.h"

#include <gtest/gtest.h>

#include <numeric>

namespace monro::test {
namespace {

constexpr std::size_t kOverruledRate = 125;

std::vector<float> sound_wave(double level, double gain, double seconds = 120) {
    return PulseTrain{.seconds = seconds,
                      .gain = [=](double t) { return gain * (1 + 0.2 * unit_sine(0.02, t)); },
                      .level = level}
        .samples();
}

std::span<float> seconds_of(std::vector<float>& wave, std::size_t from_s, std::size_t to_s) {
    return std::span(wave).subspan(from_s * kOverruledRate, (to_s - from_s) * kOverruledRate);
}

double plain_mean(std::span<const float> samples) {
    return std::accumulate(samples.begin(), samples.end(), 0.0) /
           static_cast<double>(samples.size());
}

dsp::ResultLog judged(const MemoryRecording& recording) {
    return dsp::analyze_in_memory(*recording.reader());
}

/// As Review makes them.
std::vector<Event> overrulings_of(const dsp::ResultLog& log) {
    std::vector<Event> events;
    for (Event finding : log.findings) {
        if (finding.kind == event_kind::kArtefact) {
            finding.kind = event_kind::kOverruled;
            events.push_back(finding);
        }
    }
    return events;
}

TEST(Overruled, AFalseLabelLeavesEveryValueAsWithoutItAndEachThatItChangesSaysSo) {
    MemoryRecording recording;
    recording.add(Role::Icp, 125, sound_wave(10, 4, 420))
        .add(Role::Abp, 125, sound_wave(70, 45, 420));
    recording.add(Role::Cbfv, 125, sound_wave(40, 45, 420))
        .add(Role::Ppg, 125, sound_wave(1, 1, 420));
    const dsp::ResultLog clean = judged(recording);
    recording.events = {{330, 20, event_kind::kArtefact, "label"}};
    const dsp::ResultLog marked = judged(recording);
    recording.events.push_back({330, 20, event_kind::kOverruled, "marked"});
    const dsp::ResultLog overruled = judged(recording);
    int restored = 0;
    for (const Quantity& trend : dsp::result_layout().trends) {
        for (std::size_t row = 0; row < 42; ++row) {
            const Reading& reading = overruled.reading(row, trend.name);
            const Reading& without = clean.reading(row, trend.name);
            EXPECT_TRUE(reading.value == without.value ||
                        !(reading.has_value() || without.has_value()))
                << trend.name << " " << row;
            if (reading.has_value() && reading.value != marked.reading(row, trend.name).value) {
                ++restored;
                EXPECT_TRUE(reading.status.has(Cause::Overruled)) << trend.name << " " << row;
            }
        }
    }
    EXPECT_GT(restored, 100);
    EXPECT_EQ(overruled.reading(33, "icp").note, "artefact overruled");
    EXPECT_EQ(overruled.reading(36, "icp").note, "");
    EXPECT_TRUE(overruled.reading(40, "prx").status.has(Cause::Overruled));
    EXPECT_EQ(overruled.reading(33, "icp_clipped").note, "artefact overruled");
    EXPECT_EQ(std::ranges::count(overruled.findings, event_kind::kOverruled, &Event::kind), 1);
    const std::size_t feature = dsp::result_layout().find_beat_feature("overruled").value();
    for (const Beat& beat : overruled.beats) {
        EXPECT_EQ(beat.features[feature] == 1, beat.end_s > 330 && beat.onset_s < 350);
    }
    EXPECT_EQ(dsp::analyze_in_memory(*recording.reader(), {{"formula.f", "mean(icp, 60)"}})
                  .reading(37, "f")
                  .note,
              "artefact overruled");
}

TEST(Overruled, ARulingHoldsForOneMarkOfThoseThatOverlap) {
    MemoryRecording recording;
    recording.add(Role::Icp, 125, sound_wave(10, 4)).add(Role::Abp, 125, sound_wave(70, 45));
    const Event wide{20, 80, event_kind::kArtefact, "marked"};
    const Event narrow{70, 10, event_kind::kArtefact, "cough"};
    const Event zeroing{40, 10, event_kind::kArtefact, "zeroing", kNoValue, 1};
    const auto withheld = [&](const Event& mark, ChannelId channel) {
        recording.events = {wide, zeroing, narrow};
        recording.events.push_back({mark.time_s, mark.duration_s, event_kind::kOverruled, "marked",
                                    kNoValue, mark.channel});
        std::ranges::stable_sort(recording.events, {}, &Event::time_s);
        const std::vector<Event> standing = standing_marks(recording.events, channel);
        std::string blocks;
        for (const double value : judged(recording).trend(channel == 0 ? "icp" : "abp")) {
            const double middle_s = 10.0 * static_cast<double>(blocks.size()) + 5;
            EXPECT_EQ(std::isnan(value), std::ranges::any_of(standing, [&](const Event& part) {
                          return part.time_s < middle_s && part.time_s + part.duration_s > middle_s;
                      }));
            blocks += std::isnan(value) ? 'x' : '.';
        }
        return blocks;
    };
    EXPECT_EQ(withheld(wide, 0), ".......x....");
    EXPECT_EQ(withheld(wide, 1), "....x..x....");
    EXPECT_EQ(withheld(narrow, 0), "..xxxxxxxx..");
    EXPECT_EQ(withheld(zeroing, 1), "..xxxxxxxx..");
}

TEST(Overruled, ClippingUnderAnOverruledFlushIsStillFound) {
    std::vector<float> wave = sound_wave(70, 45);
    for (float& sample : seconds_of(wave, 60, 80)) {
        sample = std::min(170 + 2 * (sample - 70), 210.0F);
    }
    MemoryRecording recording;
    recording.add(Role::Abp, 125, wave).add(Role::Cpp, 1, std::vector<float>(120, 75));
    const auto with_all_channels = [&] {
        return dsp::run_in_memory(dsp::make_plan(recording.info, {}), *recording.reader());
    };
    const dsp::ResultLog found = with_all_channels();
    ASSERT_EQ(found.reading(7, "abp").note, "flush");
    ASSERT_FALSE(found.reading(7, "cpp").has_value());
    recording.events = overrulings_of(found);
    const dsp::ResultLog again = with_all_channels();
    EXPECT_NEAR(again.reading(7, "abp").value, plain_mean(seconds_of(wave, 70, 80)), 1e-3);
    EXPECT_TRUE(again.reading(7, "abp").status.has(Cause::LowerBound));
    EXPECT_TRUE(again.reading(7, "abp").status.has(Cause::Overruled));
    // The monitor's own number, which rests on that line.
    EXPECT_EQ(again.reading(7, "cpp").value, 75);
    EXPECT_EQ(again.reading(7, "cpp").note, "artefact overruled");
}

TEST(Overruled, ABriefFaultIsNotFoundAgainUnderAnotherName) {
    std::vector<float> wave = sound_wave(10, 4);
    std::ranges::fill(std::span(wave).subspan(62 * kOverruledRate + 60, 190), 45.0F);
    MemoryRecording recording;
    recording.add(Role::Icp, 125, wave);
    recording.events = overrulings_of(judged(recording));
    ASSERT_FALSE(recording.events.empty());
    const dsp::ResultLog again = judged(recording);
    EXPECT_EQ(overrulings_of(again).size(), recording.events.size());
    EXPECT_EQ(again.reading(6, "icp_quality").value, 100);
}

TEST(Overruled, ADetectedArtefactCountsAgainInAnySelection) {
    std::vector<float> wave = sound_wave(10, 4);
    for (double t = 60; float& sample : seconds_of(wave, 60, 70)) {
        sample += static_cast<float>(5 * unit_sine(9, t) * (1 + 0.5 * unit_sine(0.7, t)));
        t += 1.0 / kOverruledRate;
    }
    MemoryRecording recording;
    recording.add(Role::Icp, 125, wave);
    const dsp::ResultLog found = judged(recording);
    ASSERT_EQ(found.reading(6, "icp").note, "motion");
    recording.events = overrulings_of(found);
    const dsp::ResultLog again = judged(recording);
    EXPECT_NEAR(again.reading(6, "icp").value, plain_mean(seconds_of(wave, 60, 70)), 1e-4);
    EXPECT_EQ(again.reading(6, "icp").note, "artefact overruled");
    EXPECT_EQ(overrulings_of(again).size(), recording.events.size());
    const dsp::ResultLog part = dsp::analyze_in_memory(*read_span(recording.reader(), 10.4, 110));
    for (const std::size_t row : {4U, 5U, 6U}) {
        EXPECT_EQ(part.reading(row, "icp_quality").value, 100) << row;
    }

    // It is of one reason: a mark still holds, and so does the motion under an overruled mark.
    recording.events.push_back({60, 10, event_kind::kArtefact});
    EXPECT_EQ(judged(recording).reading(6, "icp").note, "marked");
    recording.events = {{60, 10, event_kind::kArtefact},
                        {60, 10, event_kind::kOverruled, "marked"}};
    EXPECT_EQ(judged(recording).reading(6, "icp").note, "motion");
}

TEST(Overruled, MissingAndImpossibleSamplesGiveNoValue) {
    std::vector<float> wave = sound_wave(70, 45);
    std::ranges::fill(seconds_of(wave, 30, 40), kMissing);
    std::ranges::fill(seconds_of(wave, 60, 70), 300.0F);
    MemoryRecording recording;
    recording.add(Role::Abp, 125, wave);
    ASSERT_EQ(judged(recording).reading(6, "abp").note, "flush");
    for (int reason = 1; reason <= static_cast<int>(Artefact::Frozen); ++reason) {
        recording.events.push_back({0, 120, event_kind::kOverruled,
                                    std::string(artefact_name(static_cast<Artefact>(reason)))});
    }
    const dsp::ResultLog log = judged(recording);
    EXPECT_FALSE(log.reading(3, "abp").has_value());
    EXPECT_FALSE(log.reading(6, "abp").has_value());
    EXPECT_EQ(log.reading(6, "abp").note, "impossible value");
    EXPECT_EQ(log.reading(9, "abp").note, "");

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
        dsp::measure(view, {analysis, dsp::signals_of(view, analysis).at(0), {50, 80}});
    EXPECT_LT(span.description.values.max(), 150);
    EXPECT_EQ(span.description.values.count(), 18 * 125);
}

TEST(Overruled, OnlyItsOwnChannelAndPartAreLetIn) {
    MemoryRecording recording;
    recording.add(Role::Abp, 125, sound_wave(70, 45, 400))
        .add(Role::Cbfv, 125, sound_wave(40, 45, 400));
    recording.events = {{40, 40, event_kind::kArtefact},
                        {50, 10, event_kind::kOverruled, "marked", kNoValue, 0}};
    const dsp::ResultLog log = judged(recording);
    EXPECT_TRUE(log.reading(5, "abp").has_value());
    EXPECT_FALSE(log.reading(4, "abp").has_value() || log.reading(6, "abp").has_value() ||
                 log.reading(5, "cbfv").has_value());

    std::vector<bool> given;
    model::BinMeans bins({0, 10, 0, 200},
                         [&](double, double mean) { given.push_back(!std::isnan(mean)); });
    read_all(*recording.reader(), bins);
    EXPECT_EQ(std::vector(given.begin() + 3, given.begin() + 9),
              (std::vector{true, false, true, false, false, true}));

    EXPECT_TRUE(dsp::read_transfer(*recording.reader(), 0, {})
                    .caveat.starts_with("the span holds 40 s of artefact"));
    recording.events.back() = {40, 40, event_kind::kOverruled, "marked"};
    EXPECT_EQ(dsp::read_transfer(*recording.reader(), 0, {}).caveat,
              "the span holds an overruled artefact");
}

}  // namespace
}  // namespace monro::test
