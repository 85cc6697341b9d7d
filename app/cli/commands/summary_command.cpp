#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "app/cohort/cohort_tables.h"
#include "app/cohort/stored_history.h"
#include "core/recording/read_ahead.h"
#include "core/signal/text.h"
#include "dsp/pipeline/pipeline.h"
#include "dsp/summary/period_summary.h"
#include "dsp/summary/summarise.h"

#include <fmt/format.h>

#include <utility>

namespace monro::cli {
namespace {

struct SummaryArguments {
    InputArguments input;
    AnalysisArguments analysis;
    /// The fields that need no parsing.
    dsp::SummaryRequest request;
    std::string every;
    std::string at;
    std::string window = "30min";
    std::string step;
    double least_valid = 50;
    std::string groups;
    std::string group_column;
    std::string out = "-";
};

dsp::SummaryRequest summary_request(const SummaryArguments& arguments) {
    dsp::SummaryRequest request = arguments.request;
    request.around = trim(request.around);
    const bool around = !request.around.empty();
    const bool binned = !request.against.empty();
    for (const auto& [wrong, advice] :
         {std::pair(around && !arguments.every.empty(), "give --every or --around, not both"),
          {binned && (around || !arguments.every.empty()),
           "--against takes the place of --every and --around"},
          {binned && request.trends.empty(), "--against needs --trend"},
          {!binned && request.bin_width > 0, "--bin needs --against"},
          {!arguments.step.empty() && !(around && request.mean),
           "--step needs --around and --mean"},
          {!arguments.group_column.empty() && arguments.groups.empty(),
           "--group-column needs --groups"}}) {
        if (wrong) {
            throw UsageError(advice);
        }
    }
    try {
        request.periods = dsp::PeriodRule::parse(arguments.every, arguments.at);
        request.window_s = dsp::parse_period_length("--window", arguments.window);
        request.step_s =
            arguments.step.empty() ? 0 : dsp::parse_period_length("--step", arguments.step);
    } catch (const Error& error) {
        throw UsageError(error.what());
    }
    request.least_valid = arguments.least_valid / 100;
    return request;
}

void write_summary(const SummaryArguments& arguments, const dsp::SummaryRequest& request,
                   const std::function<dsp::SummarySource(const Progress&)>& open) {
    ByteOutput output(arguments.out, arguments.input.file);
    const Progress progress = console_progress("Analysing");
    bool headed = false;
    const auto write = [&](dsp::SummaryTable& table) {
        CsvBuilder csv;
        if (!std::exchange(headed, true)) {
            table.write_heading(csv);
        }
        table.write_rows(csv);
        table.rows.clear();
        csv.write_to(output);
        if (interrupted()) {
            throw Cancelled();
        }
    };
    try {
        dsp::SummaryTable table = dsp::summarise(open(progress), request, progress, write);
        write(table);
        warn(table.remarks);
    } catch (const Cancelled&) {
        throw;
    } catch (const Error& error) {
        const std::string cause = error.what();
        const bool named = output.has_failed() || cause.starts_with(arguments.input.file + ":");
        throw Error(named ? cause : arguments.input.file + ": " + cause);
    }
    output.commit();
}

void summarise_batch(const SummaryArguments& arguments, const dsp::SummaryRequest& request) {
    const std::filesystem::path results = arguments.input.file;
    if (!arguments.analysis.settings().empty()) {
        throw UsageError("these results are analysed already; give the settings to 'batch'");
    }
    refuse_to_overwrite(results / "summary.csv", arguments.out);
    std::vector<dsp::SummarySource::Member> members;
    if (!arguments.groups.empty()) {
        refuse_to_overwrite(arguments.groups, arguments.out);
        const dsp::JoinedCohort joined =
            app::load_cohort({results, arguments.groups, arguments.group_column});
        warn(joined.warnings);
        for (std::size_t i = 0; i < joined.cohort.groups.size(); ++i) {
            members.push_back({joined.cohort.recordings[i], joined.cohort.groups[i]});
        }
    }
    write_summary(arguments, request, [&](const Progress& progress) {
        return app::source_of_batch(results, members, progress);
    });
}

void summarise_file(const SummaryArguments& arguments) {
    const dsp::SummaryRequest request = summary_request(arguments);
    if (app::is_batch_output(arguments.input.file)) {
        summarise_batch(arguments, request);
        return;
    }
    if (!arguments.groups.empty()) {
        throw UsageError("--groups needs the output folder of a batch");
    }
    const Settings settings = arguments.analysis.settings_over_session(arguments.input.file);
    const std::unique_ptr<Reader> reader = read_ahead(arguments.input.open());
    write_summary(arguments, request, [&](const Progress& /*progress*/) {
        dsp::require_analysable(reader->info());
        return dsp::source_of_reader(*reader, settings);
    });
    warn(reader->warnings());
    warn_of_unassigned(reader->info());
}

void declare_summary_options(Command& command, SummaryArguments& arguments) {
    dsp::SummaryRequest& request = arguments.request;
    command
        .option("--every", arguments.every,
                "A row for each such period from the start, such as 1h; or for each hour, shift "
                "or day by the clock (default: one row)")
        .shown_as("TIME|hour|shift|day");
    command.option("--at", arguments.at, "When shifts begin (default 07:00,19:00), or days (00:00)")
        .shown_as("TIMES");
    command
        .option("--around", request.around,
                "A row before and after each event of this kind, or each note or drug of this "
                "name; KIND=VALUE picks by value")
        .shown_as("KIND");
    command.option("--window", arguments.window, "How long before and after (default 30min)")
        .shown_as("TIME");
    command
        .option("--trend", request.trends,
                "Adds NAME_mean, _valid and _note for any trend, or names what is averaged or "
                "binned; may be repeated")
        .shown_as("NAME");
    command.flag("--mean", request.mean,
                 "The mean over the events, like periods or recordings, with its 95% interval");
    command.option("--step", arguments.step, "Of a mean response (default: a 30th of the window)")
        .shown_as("TIME");
    command
        .option("--min-valid", arguments.least_valid,
                "What a period, step or baseline needs to enter such a mean (default 50)")
        .range(0, 100)
        .shown_as("PERCENT");
    command.option("--against", request.against, "Bins the trends against this one")
        .shown_as("NAME");
    command.option("--bin", request.bin_width, "The width of a bin (default: for about a dozen)")
        .range(1e-9, 1e9)
        .shown_as("WIDTH");
    command.flag("--with-open-drain", request.with_open_drain,
                 "Counts values through an open drain in --mean, --against and formulas");
    command.option("--groups", arguments.groups, "For a batch: its recordings' groups")
        .shown_as("TABLE.csv");
    command.option("--group-column", arguments.group_column, "As for 'compare'").shown_as("NAME");
    command.option("--out", arguments.out, "The table (default: standard output)")
        .shown_as("OUT.csv");
}

}  // namespace

void add_summary_command(Command& root) {
    const auto arguments = std::make_shared<SummaryArguments>();
    Command command = root.subcommand(
        "summary", "Summarise a recording or a batch by period, around events, or in bins");
    arguments->input.declare(command);
    declare_summary_options(command, *arguments);
    arguments->analysis.declare(command);
    std::string footer =
        "FILE may be the output folder of a batch.\n\nColumns, after start_s and end_s:\n";
    for (const Quantity& measure : dsp::summary_measures()) {
        footer += fmt::format("  {:<18} {:<7} {}: {}\n", measure.name, measure.unit, measure.label,
                              measure.explanation);
    }
    command.footer(
        footer + R"(  overlaps                   With --around: the other such events in the period.
  NAME_mean, _valid, _note   For each formula and --trend: its mean, the % of the period with values, and its caveats.
  pbto2_dose, rso2_dose      Where there is such a channel: the dose, with _per_h (of valid time), _valid and _note.

Columns with --mean or --against:
  from_s, to_s; from, to     The period, the time from the event, or the bin, which holds its lower edge.
  n                          What the interval counts: recordings, or else events, periods or stretches of time.
  mean, low, high            The mean and its 95% interval.
  sd                         Among those n; for the bins of one recording, among its 10 s blocks.
  change, change_low, change_high   The same for the difference from the mean before each event.
  valid_s                    The time behind the mean.

Examples: monro-cli summary bed.monro --every shift --trend amp
          monro-cli summary bed.monro --around osmotherapy --mean --trend icp
          monro-cli summary results --groups groups.csv --trend prx --against cpp)");
    command.action([arguments] { summarise_file(*arguments); });
}

}  // namespace monro::cli
