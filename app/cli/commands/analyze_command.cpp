#include "app/cli/commands/analyze_command.h"

#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "app/cli/trend_summary.h"
#include "app/live/result_fan.h"
#include "app/review/run_settings.h"
#include "app/tables/result_tables.h"
#include "core/recording/read_ahead.h"
#include "core/store/session_writer.h"
#include "core/store/whole_session.h"
#include "dsp/pipeline/pipeline.h"

#include <fmt/core.h>

#include <deque>
#include <set>

namespace monro::cli {
namespace {

struct AnalyzeArguments {
    InputArguments input;
    AnalysisArguments analysis;
    std::string trends;
    std::string beats;
    std::string notes;
    std::string findings;
    std::string session;
    MakeTable own_table;
    bool stored_settings = false;
};

/// Sends the recording to the pipeline, and to a session if there is one.
class AnalysisInput final : public SampleSink {
public:
    AnalysisInput(SampleSink& pipeline, SampleSink* session)
        : pipeline_(pipeline), session_(session) {}

    void on_samples(const SampleBlock& block) override { both(&SampleSink::on_samples, block); }
    void on_gap(const Gap& gap) override { both(&SampleSink::on_gap, gap); }
    void on_event(const Event& event) override { both(&SampleSink::on_event, event); }

private:
    template <class Item>
    void both(void (SampleSink::*method)(const Item&), const Item& item) {
        if (session_ != nullptr) {
            (session_->*method)(item);
        }
        (pipeline_.*method)(item);
    }

    SampleSink& pipeline_;
    SampleSink* session_;
};

void refuse_shared_outputs(const AnalyzeArguments& arguments) {
    if (arguments.session == "-") {
        throw UsageError("--session needs a file name");
    }
    std::set<std::filesystem::path> seen;
    for (const std::string& name : {arguments.trends, arguments.beats, arguments.notes,
                                    arguments.findings, arguments.session}) {
        if (!name.empty() &&
            !seen.insert(std::filesystem::absolute(name).lexically_normal()).second) {
            throw UsageError(name + " is named for two outputs");
        }
    }
}

/// Those that were asked for, each with its file added to `files`.
std::vector<std::unique_ptr<ResultSink>> open_tables(const AnalyzeArguments& arguments,
                                                     const ResultLayout& layout,
                                                     const RecordingInfo& info,
                                                     std::deque<ByteOutput>& files) {
    const auto open = [&](const std::string& name) -> ByteOutput& {
        return files.emplace_back(name, arguments.input.file);
    };
    std::vector<std::unique_ptr<ResultSink>> tables;
    if (!arguments.trends.empty()) {
        tables.push_back(std::make_unique<app::TrendTable>(open(arguments.trends), layout));
    }
    if (!arguments.beats.empty()) {
        tables.push_back(std::make_unique<app::BeatTable>(open(arguments.beats), layout, info));
    }
    if (!arguments.notes.empty()) {
        tables.push_back(std::make_unique<app::NoteTable>(open(arguments.notes), layout));
    }
    if (!arguments.findings.empty()) {
        tables.push_back(std::make_unique<app::FindingTable>(open(arguments.findings), info));
    }
    return tables;
}

void analyze_file(const AnalyzeArguments& arguments) {
    refuse_shared_outputs(arguments);
    const std::string& file = arguments.input.file;
    const Settings chosen = arguments.analysis.settings_for_stored();
    const std::unique_ptr<Reader> reader = read_ahead(arguments.input.open());
    const auto [settings, warning] = app::run_settings(file, chosen, arguments.stored_settings);
    if (!warning.empty()) {
        warn(file + ": " + warning);
    }
    app::ResultFan results;
    std::optional<dsp::Pipeline> pipeline;
    try {
        dsp::require_analysable(reader->info());
        pipeline.emplace(dsp::make_plan(reader->info(), settings), results);
    } catch (const Error& error) {
        throw Error(file + ": " + error.what());
    }

    const ResultLayout& layout = pipeline->layout();
    std::optional<store::WholeSession> session;
    if (!arguments.session.empty()) {
        session.emplace(arguments.session, reader->info());
        session->writer().begin_analysis(layout, pipeline->settings());
        results.add(session->writer());
    }
    std::deque<ByteOutput> files;
    auto tables = open_tables(arguments, layout, reader->info(), files);
    if (arguments.own_table) {
        tables.push_back(arguments.own_table(reader->info(), layout, pipeline->settings()));
    }
    for (const auto& table : tables) {
        results.add(*table);
    }
    TrendSummary summary(layout);
    results.add(summary);

    AnalysisInput input(*pipeline, session ? &session->writer() : nullptr);
    read_all(*reader, input, console_progress("Analysing"));
    pipeline->finish();

    if (session) {
        session->complete();
    }
    for (ByteOutput& output : files) {
        output.commit();
    }
    warn(reader->warnings());
    warn_of_unassigned(reader->info());
    warn(summary.caveats());
    if (summary.rows() == 0) {
        warn(file + ": under 5 s of signal, too short for a trend row");
    } else if (tables.empty()) {
        fmt::print("{}", summary.table());
    }
}

}  // namespace

void add_analyze_command(Command& root) {
    add_analyze_command(root, {}, {});
}

void add_analyze_command(Command& root, InputArguments::Opener opener, MakeTable table) {
    const auto arguments = std::make_shared<AnalyzeArguments>();
    arguments->input.opener = std::move(opener);
    arguments->own_table = std::move(table);
    Command command =
        root.subcommand("analyze", "Compute trends and beats; without an output, print a summary");
    arguments->input.declare(command);
    command.option("--trends", arguments->trends, "A row for each 10 s").shown_as("OUT.csv");
    command.option("--beats", arguments->beats, "A row for each beat").shown_as("OUT.csv");
    command.option("--notes", arguments->notes, "Why trend values are missing, and their caveats")
        .shown_as("OUT.csv");
    command
        .option("--findings", arguments->findings, "Events that analysis found, such as artefacts")
        .shown_as("OUT.csv");
    command
        .option("--session", arguments->session, "A new session with the samples and all results")
        .shown_as("OUT.monro");
    arguments->analysis.declare(command);
    command.flag("--stored-settings", arguments->stored_settings,
                 "Start from the settings of a session's newest analysis");
    command.footer(
        "An output named - is standard output. 'monro-cli columns' explains the columns.\nExample: "
        "monro-cli analyze patient.hdf5 --trends trends.csv");
    command.action([arguments] { analyze_file(*arguments); });
}

}  // namespace monro::cli
