#include "app/cli/arguments.h"
#include "app/cli/commands/commands.h"
#include "app/cli/console.h"
#include "app/cohort/batch.h"
#include "app/cohort/cohort_tables.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <set>

namespace monro::cli {
namespace {

struct BatchArguments {
    std::string folder;
    std::string out;
    int jobs = 0;
    std::string shard;
    bool join = false;
    bool stored_settings = false;
    std::string span;
    double infusion_rate = 0;
    ReadArguments reading;
    AnalysisArguments analysis;
};

/// Schedulers count from 0 or from 1, so shard 0 and shard N are the same.
void parse_shard(const std::string& text, app::BatchRequest& request) {
    const std::size_t slash = text.find('/');
    const double index = parse_number(text.substr(0, slash)).value_or(-1);
    const double count =
        slash == std::string::npos ? 0 : parse_number(text.substr(slash + 1)).value_or(0);
    if (count < 1 || count > 1e9 || index < 0 || index > count || std::floor(index) != index ||
        std::floor(count) != count) {
        throw UsageError(
            fmt::format("--shard {}: expected I/N, with I from 1 to N or from 0 to N-1", text));
    }
    request.shards = static_cast<std::size_t>(count);
    request.shard = static_cast<std::size_t>(index + count - 1) % request.shards;
}

void report_batch(const app::BatchOutcome& outcome, const std::string& out, bool complete) {
    for (const auto& [recording, cause] : outcome.failures) {
        warn(fmt::format("{}: {}", recording, cause));
    }
    if (outcome.with_other_settings > 0) {
        warn(
            "some sessions hold other settings, which warnings.csv lists; --stored-settings reuses "
            "them");
    }
    if (complete && outcome.analysed == 0) {
        throw Error(
            fmt::format("no recording could be analysed; {}/failures.csv gives the causes", out));
    }
    fmt::print(
        "{}. {}\n", outcome.describe(),
        complete ? "The results are in " + (std::filesystem::path(out) / app::kSummaryName).string()
                 : "'monro-cli merge' writes the tables once every shard has run");
}

void add_batch_command(Command& root) {
    const auto arguments = std::make_shared<BatchArguments>();
    Command command =
        root.subcommand("batch", "Analyse a folder of recordings into one row each, plus trends");
    command.option("FOLDER", arguments->folder, "Searched with its subfolders").required();
    command.option("--out", arguments->out, "For the results; run again to resume")
        .shown_as("FOLDER")
        .required();
    command.option("--jobs", arguments->jobs, "Recordings at a time; by default one for each core")
        .range(1, 4096);
    command.option("--shard", arguments->shard, "Only the Ith of N parts; 'merge' joins them")
        .shown_as("I/N");
    command.flag("--join", arguments->join,
                 "Read each subfolder of consecutive files as one recording");
    command
        .option(
            "--span", arguments->span,
            "Only this part of each: a marked span's name, '[TIME] before EVENT', '[TIME] after "
            "EVENT', 'first TIME' or 'whole'; 'or' joins them")
        .shown_as("SPAN");
    command
        .option("--infusion-rate", arguments->infusion_rate,
                "For Rout and elastance, where only a note that begins 'infusion' marks the test")
        .range(0.01, 20)
        .shown_as("ML_PER_MIN");
    arguments->reading.declare(command);
    arguments->analysis.declare(command);
    command.flag("--stored-settings", arguments->stored_settings,
                 "Start from the settings of each session's newest analysis");
    command.footer(
        "Example: monro-cli batch archive --out results --span 'before infusion or whole'");
    command.action([arguments] {
        app::BatchRequest request{arguments->folder, arguments->out, arguments->reading.options(),
                                  arguments->analysis.settings_for_stored(),
                                  static_cast<unsigned>(arguments->jobs)};
        request.join = arguments->join;
        request.stored_settings = arguments->stored_settings;
        request.span = trim(arguments->span);
        request.infusion_rate = arguments->infusion_rate;
        if (arguments->out.empty() || arguments->out == "-") {
            throw UsageError("--out needs the name of a folder");
        }
        if (!arguments->shard.empty()) {
            parse_shard(arguments->shard, request);
        }
        const app::BatchOutcome outcome = app::run_batch(request, console_progress("Analysing"));
        report_batch(outcome, arguments->out, request.shards == 0);
    });
}

void add_merge_command(Command& root) {
    struct Arguments {
        std::vector<std::string> folders;
        std::string out;
    };
    const auto arguments = std::make_shared<Arguments>();
    Command command =
        root.subcommand("merge", "Join the shards of a batch into the tables of one run");
    command.option("FOLDER", arguments->folders, "The shards' output folders").required();
    command.option("--out", arguments->out, "Needed where the shards did not share one folder")
        .shown_as("FOLDER");
    command.footer(
        "Examples: monro-cli merge results\n          monro-cli merge part-1 part-2 --out results");
    command.action([arguments] {
        const std::vector<std::string>& folders = arguments->folders;
        if (arguments->out.empty() && folders.size() > 1) {
            throw UsageError("--out is needed to merge several folders");
        }
        const std::string out = arguments->out.empty() ? folders[0] : arguments->out;
        report_batch(app::merge_batch(out, {folders.begin(), folders.end()}), out, true);
    });
}

struct CompareArguments {
    std::string results;
    std::string groups;
    app::CohortRequest request;
    dsp::ComparisonOptions options;
    std::string correction = "holm";
    std::string split = "gini";
    double least_coverage = 0;
    std::string out;
    std::string correlations;
    std::string roc;
};

std::string statistic_text(double value) {
    return std::isnan(value) ? "--" : fmt::format("{:.3g}", value);
}

void print_comparison(dsp::Comparison comparison) {
    const std::string conclusion = comparison.describe();
    const auto spread = [](const dsp::Quartiles& group) {
        return fmt::format("{} [{}, {}] n={}", statistic_text(group.median),
                           statistic_text(group.lower), statistic_text(group.upper), group.count);
    };
    std::ranges::stable_sort(comparison.features, {}, [](const dsp::FeatureComparison& row) {
        return std::isnan(row.test.p) ? 2 : row.test.p;
    });
    std::size_t width = 7;
    for (const dsp::FeatureComparison& row : comparison.features) {
        width = std::max(width, row.feature.size());
    }
    constexpr std::string_view line = "{:<{}}  {:<31} {:<31} {:>9} {:>10}  {:<22} {}\n";
    fmt::print(line, "feature", width, comparison.cases + " (cases)",
               comparison.controls + " (controls)", "p", "adjusted p", "AUC [95% interval]",
               "cases if");
    for (const dsp::FeatureComparison& row : comparison.features) {
        const bool tested = !std::isnan(row.test.p);
        fmt::print(line, row.feature, width, spread(row.cases), spread(row.controls),
                   statistic_text(row.test.p), statistic_text(row.adjusted_p),
                   tested ? fmt::format("{:.3f} [{}, {}]", row.roc.auc, statistic_text(row.roc.low),
                                        statistic_text(row.roc.high))
                          : "--",
                   tested ? fmt::format("{} {:.4g}", row.split.cases_above ? '>' : '<',
                                        row.split.threshold)
                          : row.note);
    }
    if (!conclusion.empty()) {
        fmt::print("{}\n", conclusion);
    }
    for (const dsp::FeatureComparison& row : comparison.features) {
        if (!row.caveats.empty()) {
            warn(row.feature + ": " + row.caveats);
        }
    }
}

void compare_cohort(const CompareArguments& arguments) {
    app::CohortRequest request = arguments.request;
    request.results = arguments.results;
    request.groups = arguments.groups;
    dsp::ComparisonOptions options = arguments.options;
    if (arguments.correction != "holm") {
        options.correction = arguments.correction == "bh" ? dsp::Correction::BenjaminiHochberg
                                                          : dsp::Correction::Bonferroni;
    }
    options.impurity = arguments.split == "gini" ? dsp::Impurity::Gini : dsp::Impurity::Entropy;
    dsp::JoinedCohort loaded = app::load_cohort(request);
    warn(loaded.warnings);
    if (const std::string thin = loaded.cohort.require_coverage(arguments.least_coverage / 100);
        !thin.empty()) {
        warn(thin + "; see coverage.csv and --min-coverage");
    }
    const dsp::Comparison comparison =
        dsp::compare_groups(loaded.cohort, options, console_progress("Comparing"));
    if (!arguments.correlations.empty() && loaded.cohort.covariates.empty()) {
        throw Error(arguments.groups + ": it has no column of numbers to correlate with");
    }
    std::deque<ByteOutput> outputs;
    std::set<std::filesystem::path> taken;
    for (const auto& [name, table] : {std::pair(arguments.out, &app::comparison_csv),
                                      std::pair(arguments.correlations, &app::correlations_csv),
                                      std::pair(arguments.roc, &app::roc_csv)}) {
        if (name.empty()) {
            continue;
        }
        if (!taken.insert(std::filesystem::absolute(name).lexically_normal()).second) {
            throw UsageError(name + " is named for two outputs");
        }
        refuse_to_overwrite(request.results, name);
        refuse_to_overwrite(request.results / app::kSummaryName, name);
        outputs.emplace_back(name, arguments.groups).write(table(comparison));
    }
    for (ByteOutput& output : outputs) {
        output.commit();
    }
    if (outputs.empty()) {
        print_comparison(comparison);
    }
}

void add_compare_command(Command& root) {
    const auto arguments = std::make_shared<CompareArguments>();
    Command command = root.subcommand(
        "compare", "Compare two groups of a batch: Mann-Whitney, ROC, best split, Spearman");
    command
        .option("RESULTS", arguments->results,
                "A batch's output folder, or a table with a row for each recording")
        .required();
    command
        .option("--groups", arguments->groups,
                "A table of recordings, their groups and any covariates")
        .shown_as("TABLE.csv")
        .required();
    command
        .option("--group-column", arguments->request.group_column,
                "By default 'group', or the second column")
        .shown_as("NAME");
    command.option("--cases", arguments->options.cases, "The group to detect").shown_as("GROUP");
    command.option("--controls", arguments->options.controls, "The group to compare it with")
        .shown_as("GROUP");
    command
        .option("--feature", arguments->request.features,
                "Only this column, with * for any text, or cabv for the 27 triangle parameters; "
                "may be repeated")
        .shown_as("NAME");
    command
        .option("--covariate", arguments->request.covariates,
                "Only this covariate, from either table; may be repeated")
        .shown_as("NAME");
    command
        .option("--correction", arguments->correction,
                "For multiple tests; bh is Benjamini-Hochberg")
        .one_of({"holm", "bh", "bonferroni"});
    command.option("--split", arguments->split, "The impurity that the best split makes least")
        .one_of({"gini", "entropy"});
    command
        .option("--min-coverage", arguments->least_coverage,
                "Leave out values that rest on less of their recording")
        .range(0, 100)
        .shown_as("PERCENT");
    command.option("--out", arguments->out, "A row for each feature").shown_as("OUT.csv");
    command
        .option("--correlations", arguments->correlations,
                "A row for each feature, covariate and group")
        .shown_as("OUT.csv");
    command.option("--roc", arguments->roc, "The points of each ROC curve").shown_as("OUT.csv");
    command.footer(
        "Without an output it prints medians [quartiles] and the main statistics.\nExample: "
        "monro-cli compare results --groups groups.csv --feature cabv --split entropy");
    command.action([arguments] { compare_cohort(*arguments); });
}

}  // namespace

void add_cohort_commands(Command& root) {
    add_batch_command(root);
    add_merge_command(root);
    add_compare_command(root);
}

}  // namespace monro::cli
