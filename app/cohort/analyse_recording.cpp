#include "app/cohort/analyse_recording.h"

#include "app/cohort/recording_summary.h"
#include "app/live/result_fan.h"
#include "app/review/run_settings.h"
#include "app/tables/result_tables.h"
#include "core/formats/open_file.h"
#include "core/recording/open_recording.h"
#include "core/recording/saved_layouts.h"
#include "core/signal/byte_output.h"
#include "core/signal/csv_output.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/session/stored_settings.h"

#include <algorithm>
#include <utility>

namespace monro::app {
namespace {

/// Passes a recording on, and notes where it ends.
class TimedInput final : public SampleSink {
public:
    explicit TimedInput(SampleSink& next) : next_(next) {}

    void on_samples(const SampleBlock& block) override {
        end_s = std::max(end_s, block.end_s());
        next_.on_samples(block);
    }
    void on_gap(const Gap& gap) override { next_.on_gap(gap); }
    void on_event(const Event& event) override { next_.on_event(event); }

    double end_s = 0;

private:
    SampleSink& next_;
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
    options.opening = [&progress](double /*done*/) { return !progress || progress(0); };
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

void analyse_into(const BatchRequest& request, ByteOutput& trends_file, const Progress& progress,
                  RecordingResult& result) {
    const std::filesystem::path path = request.folder / result.recording;
    const std::unique_ptr<Reader> reader = open_at_own_rate(path, request.reading, progress);
    if (const Interpretation file = reader->interpretation(); can_save_layout(file)) {
        result.layout_file = layout_path(file).filename().string();
    }
    dsp::require_analysable(reader->info());
    const RunSettings run = run_settings(path, request.settings, request.stored_settings);
    if (!run.warning.empty()) {
        result.warnings.push_back(run.warning);
    } else if (const std::string own = dsp::settings_difference(run.settings, request.settings);
               !own.empty()) {
        result.warnings.push_back("it was analysed with its stored settings (" + own + ")");
    }
    ResultFan results;
    dsp::Pipeline pipeline(dsp::make_plan(reader->info(), run.settings), results);
    const ResultLayout& layout = pipeline.layout();
    TrendTable trends(trends_file, layout);
    RecordingSummary summary(layout, reader->info());
    results.add(trends);
    results.add(summary);
    TimedInput input(pipeline);
    read_all(*reader, input, progress);
    pipeline.finish();
    if (summary.rows() == 0) {
        throw Error("it has under 5 s of signal, too short for a trend row");
    }
    for (const std::string& warning : reader->warnings()) {
        result.warnings.push_back(without_path(warning, path));
    }
    if (reader->info().origin == Origin::Simulated) {
        result.warnings.emplace_back("it is simulated");
    }
    result.values["format"] = reader->info().format;
    result.values["duration_s"] = seconds_text(input.end_s, 3);
    summary.fill(result);
}

}  // namespace

RecordingResult analyse_recording(const BatchRequest& request, const std::string& recording,
                                  const Progress& progress) {
    const std::filesystem::path trends_path = BatchStore(request.out).trends_path(recording);
    make_parent_folder(trends_path);
    ByteOutput trends(trends_path);
    RecordingResult result{.recording = recording};
    try {
        analyse_into(request, trends, progress, result);
    } catch (const Cancelled&) {
        throw;
    } catch (const std::exception& error) {
        if (trends.has_failed()) {
            throw;
        }
        std::filesystem::remove(trends_path);
        return {.recording = recording,
                .failure = without_path(error.what(), request.folder / recording)};
    }
    trends.commit();
    return result;
}

}  // namespace monro::app
