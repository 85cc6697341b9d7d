#include "app/cli/commands/commands.h"
#include "app/cli/commands/span_arguments.h"
#include "app/review/own_words.h"
#include "core/signal/job.h"
#include "core/signal/text.h"
#include "core/store/whole_session.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/session/measurement.h"

#include <algorithm>
#include <random>

namespace monro::cli {
namespace {

/// What lies further from a span than this does not change how it is judged.
constexpr double kReadBeyondSeconds = 300;

struct StatisticsArguments {
    SpanArguments span;
    AnalysisArguments analysis;
    std::vector<std::string> signals;
    std::string out = "-";
};

/// Analyses a recording in one pass, and stores what measuring a span needs: no early samples, and
/// nothing that was typed.
class ScratchInput final : public SampleSink {
public:
    ScratchInput(store::SessionWriter& writer, dsp::Plan plan, double from_s)
        : writer_(writer), pipeline_(std::move(plan), writer), from_s_(from_s) {
        writer.begin_analysis(pipeline_.layout(), pipeline_.settings());
    }

    void on_samples(const SampleBlock& block) override {
        if (block.end_s() >= from_s_ - kReadBeyondSeconds) {
            writer_.on_samples(block);
        }
        end_s = std::max(end_s, block.end_s());
        pipeline_.on_samples(block);
        reached_s = std::max(reached_s, block.start_s);
    }
    void on_event(const Event& event) override {
        if (const std::optional<Event> kept =
                event.kind == event_kind::kEvdProfile ? event : app::in_own_words(event)) {
            writer_.on_event(*kept);
        }
        pipeline_.on_event(event);
    }
    void finish() {
        pipeline_.finish();
        writer_.close();
    }

    double reached_s = 0;
    double end_s = 0;

private:
    store::SessionWriter& writer_;
    dsp::Pipeline pipeline_;
    double from_s_;
};

std::string signal_word(const dsp::SessionSignal& signal, const RecordingInfo& info) {
    if (signal.is_trend()) {
        return signal.quantity.name;
    }
    return (signal.kind == dsp::SessionSignal::Kind::RawWave ? "raw:" : "corrected:") +
           info.channels[signal.channel].name;
}

std::vector<dsp::SessionSignal> signals_named(const std::vector<std::string>& words,
                                              const std::vector<dsp::SessionSignal>& offered,
                                              const RecordingInfo& info) {
    std::vector<dsp::SessionSignal> chosen;
    for (const std::string& word : words) {
        const auto found = std::ranges::find_if(offered, [&](const dsp::SessionSignal& signal) {
            return to_lower(signal_word(signal, info)) == to_lower(word);
        });
        if (found == offered.end()) {
            std::string waves;
            for (const dsp::SessionSignal& signal : offered) {
                waves += signal.is_trend() ? "" : signal_word(signal, info) + ", ";
            }
            throw UsageError(
                fmt::format("--signal {}: expected {}or a trend ('monro-cli columns' lists them)",
                            word, waves));
        }
        chosen.push_back(*found);
    }
    return chosen;
}

void add_measurement(CsvBuilder& csv, const dsp::Measurement& measured, const RecordingInfo& info) {
    const dsp::MeasureRequest& asked = measured.request;
    const dsp::Distribution& values = measured.description.values;
    csv.text(signal_word(asked.signal, info)).text(asked.signal.quantity.unit);
    csv.seconds(asked.span.from_s, 3).seconds(asked.span.to_s, 3);
    for (const double value : {values.mean(), values.standard_deviation(), values.min(),
                               values.quantile(0.05), values.quantile(0.25), values.quantile(0.5),
                               values.quantile(0.75), values.quantile(0.95), values.max()}) {
        csv.number(value, kMeasureDigits);
    }
    csv.number(values.count(), 15).number(100 * measured.description.coverage, kMeasureDigits);
    csv.text(fmt::format("{}", fmt::join(measured.caveats, "; "))).end_row();
}

void print_statistics(const StatisticsArguments& arguments) {
    const std::string& file = arguments.span.input.file;
    const double from_s = arguments.span.from_s;
    const double to_s = arguments.span.to_s.value_or(std::numeric_limits<double>::infinity());
    if (to_s <= from_s) {
        throw UsageError("--to must be after --from");
    }
    const Settings settings = arguments.analysis.settings_over_session(file);
    const std::unique_ptr<Reader> reader = arguments.span.input.open();
    ByteOutput output(arguments.out, file);

    // Review measures a session, so this makes one, which is removed as it is never completed.
    RecordingInfo info = reader->info();
    info.identity.clear();
    info.title.clear();
    info.start_unix_us.reset();
    const std::filesystem::path path = std::filesystem::temp_directory_path() /
                                       fmt::format("monro-{:08x}.monro", std::random_device()());
    store::WholeSession scratch(path, info);
    try {
        dsp::require_analysable(info);
    } catch (const Error& error) {
        throw Error(file + ": " + error.what());
    }
    ScratchInput input(scratch.writer(), dsp::make_plan(info, settings), from_s);
    const Progress progress = console_progress("Analysing");
    while (input.reached_s <= to_s + kReadBeyondSeconds && reader->read(input)) {
        report_progress(progress, 0.8 * reader->progress());
    }
    input.finish();

    const store::SessionView view(path);
    if (from_s >= input.end_s) {
        throw Error(file + ": there are no samples in the span; the recording lasts " +
                    format_duration(input.end_s));
    }
    const store::StoredAnalysis analysis = view.analyses().back();
    const std::vector<dsp::SessionSignal> offered = dsp::signals_of(view, analysis);
    const bool all = arguments.signals.empty();
    CsvBuilder csv(
        "signal,unit,from_s,to_s,mean,sd,min,p5,p25,median,p75,p95,max,count,covered_percent,"
        "notes\n");
    for (const dsp::SessionSignal& signal :
         all ? offered : signals_named(arguments.signals, offered, info)) {
        const dsp::Measurement measured = dsp::measure(view,
                                                       {analysis,
                                                        signal,
                                                        {from_s, std::min(to_s, view.end_s())},
                                                        !arguments.analysis.keep_artefacts},
                                                       part_of(progress, 0.8, 0.8));
        if (!all || !signal.is_trend() || measured.description.values.count() > 0) {
            add_measurement(csv, measured, info);
        }
    }
    csv.write_to(output);
    output.commit();
    warn(reader->warnings());
}

}  // namespace

void add_statistics_command(Command& root) {
    const auto arguments = std::make_shared<StatisticsArguments>();
    Command command =
        root.subcommand("statistics", "Mean, spread and percentiles of waves and trends in a span");
    arguments->span.declare(command);
    command
        .option("--signal", arguments->signals,
                "A trend, raw:CHANNEL or corrected:CHANNEL; may be repeated (default: all)")
        .shown_as("NAME");
    command.option("--out", arguments->out, "The table (default: standard output)")
        .shown_as("OUT.csv");
    arguments->analysis.declare(command);
    command.footer(
        "These are the numbers of Review's Statistics tab. A session is analysed afresh, with its "
        "newest analysis's settings unless they are changed here.\nExample: monro-cli statistics "
        "bed.monro --from 600 --to 1200 --signal raw:icp --signal prx");
    command.action([arguments] { print_statistics(*arguments); });
}

}  // namespace monro::cli
