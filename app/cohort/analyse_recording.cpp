#include "app/cohort/analyse_recording.h"

#include "app/cohort/infusion_survey.h"
#include "app/cohort/named_span.h"
#include "app/cohort/recording_summary.h"
#include "app/cohort/stored_history.h"
#include "app/live/result_fan.h"
#include "app/review/run_settings.h"
#include "app/tables/result_tables.h"
#include "core/formats/open_file.h"
#include "core/recording/open_recording.h"
#include "core/recording/saved_layouts.h"
#include "core/recording/span_reader.h"
#include "core/signal/byte_output.h"
#include "core/signal/csv_output.h"
#include "core/signal/job.h"
#include "core/signal/text.h"
#include "dsp/pipeline/pipeline.h"

#include <algorithm>
#include <utility>

namespace monro::app {
namespace {

/// Passes a recording on to each of its sinks.
class InputFan final : public SampleSink {
public:
    void on_samples(const SampleBlock& block) override {
        end_s = std::max(end_s, block.end_s());
        for (SampleSink* const sink : sinks) {
            sink->on_samples(block);
        }
    }
    void on_gap(const Gap& gap) override {
        for (SampleSink* const sink : sinks) {
            sink->on_gap(gap);
        }
    }
    void on_event(const Event& event) override {
        for (SampleSink* const sink : sinks) {
            sink->on_event(event);
        }
    }

    std::vector<SampleSink*> sinks;
    double end_s = 0;
};

/// Results must not depend on where the folder is mounted.
std::string without_path(std::string message, const std::filesystem::path& path) {
    const std::string prefix = path.string() + ": ";
    return message.starts_with(prefix) ? message.substr(prefix.size()) : std::move(message);
}

/// One rate is given for a whole folder, so it must not override what a file states. It does go
/// before a saved layout's.
std::unique_ptr<Reader> open_at_own_rate(const std::filesystem::path& path, ReadOptions options,
                                         const Progress& progress) {
    options.opening = [progress](double /*done*/) { return !progress || progress(0); };
    ReadOptions own = options;
    own.rate_hz = 0;
    try {
        OpenedRecording opened = open_with_layout(path, own);
        if (opened.options.rate_hz == 0 || options.rate_hz == 0) {
            return std::move(opened.reader);
        }
    } catch (const formats::MissingRate&) {
        return open_recording(path, options);
    }
    return open_recording(path, options);
}

/// Reads the whole recording for its marks and its infusion, and opens it again for the span.
std::unique_ptr<Reader> open_span(const BatchRequest& request, Reader& whole,
                                  InfusionSurvey& survey, const Progress& progress,
                                  RecordingResult& result) {
    InputFan input;
    input.sinks = {&survey};
    read_all(whole, input, progress);
    const FoundSpan span = find_span(request.span, survey.events(), input.end_s);
    result.warnings.insert(result.warnings.end(), span.warnings.begin(), span.warnings.end());
    result.values[kSpanColumn] = csv_text(span.name);
    result.values[kSpanStartColumn] = seconds_text(span.from_s, 3);
    return read_span(open_at_own_rate(request.folder / result.recording, request.reading,
                                      part_of(progress, 1, 1)),
                     span.from_s, span.to_s);
}

void analyse_into(const BatchRequest& request, ByteOutput& trends_file, ByteOutput& history_file,
                  const Progress& progress, RecordingResult& result) {
    const std::filesystem::path path = request.folder / result.recording;
    const std::unique_ptr<Reader> reader = open_at_own_rate(path, request.reading, progress);
    if (const Interpretation file = reader->interpretation(); can_save_layout(file)) {
        result.layout_file = layout_path(file).filename().string();
    }
    dsp::require_analysable(reader->info());
    const RunSettings run = run_settings_in_batch(path, request.settings, request.stored_settings);
    if (!run.warning.empty()) {
        result.warnings.push_back(run.warning);
    }
    InfusionSurvey survey(reader->info());
    const double surveyed = request.span.empty() ? 0 : 0.5;
    const std::unique_ptr<Reader> span =
        request.span.empty()
            ? nullptr
            : open_span(request, *reader, survey, part_of(progress, 0, surveyed), result);
    Reader& analysed = span ? *span : *reader;
    ResultFan results;
    dsp::Pipeline pipeline(dsp::make_plan(reader->info(), run.settings), results);
    const ResultLayout& layout = pipeline.layout();
    TrendTable trends(trends_file, layout);
    RecordingSummary summary(layout, reader->info());
    results.add(trends);
    results.add(summary);
    HistoryWriter history(history_file, layout, pipeline.settings(),
                          dsp::WallClock::of(analysed.info()));
    history.of_span = span != nullptr;
    results.add(history);
    InputFan input;
    input.sinks = {&pipeline, &history};
    if (!span) {
        input.sinks.push_back(&survey);
    }
    read_all(analysed, input, part_of(progress, surveyed, 1));
    pipeline.finish();
    history.finish(input.end_s);
    if (summary.rows() == 0) {
        throw Error(std::string(span ? "its span" : "it") +
                    " has under 5 s of signal, too short for a trend row");
    }
    for (const std::string& warning : reader->warnings()) {
        result.warnings.push_back(without_path(warning, path));
    }
    if (reader->info().origin == Origin::Simulated) {
        result.warnings.emplace_back("it is simulated");
    }
    result.values["format"] = reader->info().format;
    result.values["duration_s"] = seconds_text(input.end_s, 3);
    survey.fill(request.infusion_rate, layout, result);
    summary.fill(result);
}

}  // namespace

RecordingResult analyse_recording(const BatchRequest& request, const std::string& recording,
                                  const Progress& progress) {
    const std::filesystem::path trends_path = BatchStore(request.out).trends_path(recording);
    make_parent_folder(trends_path);
    ByteOutput trends(trends_path);
    const std::filesystem::path history_path = BatchStore(request.out).history_path(recording);
    make_parent_folder(history_path);
    ByteOutput history(history_path);
    RecordingResult result{.recording = recording};
    try {
        analyse_into(request, trends, history, progress, result);
    } catch (const Cancelled&) {
        throw;
    } catch (const std::exception& error) {
        if (trends.has_failed() || history.has_failed()) {
            throw;
        }
        std::filesystem::remove(trends_path);
        std::filesystem::remove(history_path);
        return {.recording = recording,
                .failure = without_path(error.what(), request.folder / recording)};
    }
    trends.commit();
    history.commit();
    return result;
}

}  // namespace monro::app
