#include "app/cohort/batch.h"
#include "app/cohort/cohort_tables.h"
#include "app/cohort/infusion_survey.h"
#include "app/cohort/named_span.h"
#include "app/cohort/recording_summary.h"
#include "app/cohort/text_table.h"
#include "core/formats/text/fields.h"
#include "core/signal/text.h"
#include "dsp/cabv/triangle.h"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <set>

namespace monro::app {
namespace {

std::size_t key_column(const TextTable& table) {
    for (const char* const name : {"recording", "file", "filename", "file name", "path"}) {
        if (const std::optional<std::size_t> column = table.find(name)) {
            return *column;
        }
    }
    // R and pandas write row numbers under an empty name.
    const bool numbered = table.names[0].empty() && table.names.size() > 2 && !table.first_text(0);
    return numbered ? 1 : 0;
}

std::string few_names(const std::vector<std::string>& names) {
    const auto shown = std::span(names).first(std::min<std::size_t>(names.size(), 5));
    return fmt::format("{}{}", fmt::join(shown, ", "), shown.size() < names.size() ? ", ..." : "");
}

/// Finds recordings by the ways in which people name them.
class RecordingIndex {
public:
    explicit RecordingIndex(const TextTable& results)
        : results_(results), key_(key_column(results)) {
        for (std::size_t row = 0; row < results.rows.size(); ++row) {
            exact_[name(row)].insert(row);
            std::filesystem::path path(loose(name(row)));
            for (const std::filesystem::path& form :
                 {path, path.filename(), path.stem(), path.parent_path() / path.stem()}) {
                loose_[form.string()].insert(row);
            }
        }
    }

    [[nodiscard]] const std::string& name(std::size_t row) const {
        return results_.rows[row][key_];
    }

    [[nodiscard]] std::optional<std::size_t> find(const std::string& key) const {
        const auto& index = exact_.contains(key) ? exact_ : loose_;
        const auto found = index.find(exact_.contains(key) ? key : loose(key));
        if (found == index.end()) {
            return std::nullopt;
        }
        if (found->second.size() > 1) {
            throw Error(fmt::format("'{}' could be {} or {}; give its whole path", key,
                                    name(*found->second.begin()), name(*found->second.rbegin())));
        }
        return *found->second.begin();
    }

private:
    static std::string loose(std::string_view name) {
        std::string text = to_lower(name);
        std::ranges::replace(text, '\\', '/');
        return text.starts_with("./") ? text.substr(2) : text;
    }

    const TextTable& results_;
    std::size_t key_;
    std::map<std::string, std::set<std::size_t>> exact_;
    std::map<std::string, std::set<std::size_t>> loose_;
};

std::size_t choose_group_column(const TextTable& groups, const std::string& wanted) {
    const std::size_t key = key_column(groups);
    const std::optional<std::size_t> named = groups.find(wanted.empty() ? "group" : wanted);
    if (!named && !wanted.empty()) {
        throw Error(
            fmt::format("it has no column '{}'; it has {}", wanted, fmt::join(groups.names, ", ")));
    }
    return named.value_or((key + 1) % groups.names.size());
}

/// The rows of the two tables that belong together.
struct JoinedRows {
    std::vector<std::size_t> results;
    std::vector<std::size_t> groups;
};

JoinedRows join_rows(const TextTable& results, const TextTable& groups, std::size_t group_column,
                     dsp::JoinedCohort& loaded) {
    const RecordingIndex index(results);
    const std::size_t key = key_column(groups);
    JoinedRows joined;
    std::set<std::size_t> named;
    std::vector<std::string> unknown;
    // Spellings that differ only in letter case are one group.
    std::map<std::string, std::string> spellings;
    for (std::size_t row = 0; row < groups.rows.size(); ++row) {
        const std::string& group = groups.rows[row][group_column];
        const std::optional<std::size_t> found = index.find(groups.rows[row][key]);
        if (!found) {
            unknown.push_back(groups.rows[row][key]);
        } else if (!named.insert(*found).second) {
            throw Error(fmt::format("it names {} twice", index.name(*found)));
        } else if (!formats::is_missing_word(group) || to_lower(group) == "none") {
            joined.results.push_back(*found);
            joined.groups.push_back(row);
            loaded.cohort.recordings.push_back(index.name(*found));
            loaded.cohort.groups.push_back(spellings.emplace(to_lower(group), group).first->second);
        }
    }
    if (joined.results.empty()) {
        throw Error(
            fmt::format("no row of column '{}' gives a group to an analysed recording, such as {}",
                        groups.names[key], index.name(0)));
    }
    if (!unknown.empty()) {
        loaded.warnings.push_back(fmt::format("{} of the groups table's rows match no result: {}",
                                              unknown.size(), few_names(unknown)));
    }
    std::vector<std::string> ungrouped;
    const std::set<std::size_t> grouped(joined.results.begin(), joined.results.end());
    for (std::size_t row = 0; row < results.rows.size(); ++row) {
        if (!grouped.contains(row)) {
            ungrouped.push_back(index.name(row));
        }
    }
    if (!ungrouped.empty()) {
        loaded.warnings.push_back(
            fmt::format("{} of the recordings are in no group and were left out: {}",
                        ungrouped.size(), few_names(ungrouped)));
    }
    return joined;
}

bool matches_pattern(const std::string& pattern, const std::string& name) {
    return to_lower(pattern) == to_lower(name) ||
           (to_lower(pattern) == "cabv" &&
            std::ranges::count(dsp::cabv_quantities(), name, &Quantity::name) > 0) ||
           ::fnmatch(to_lower(pattern).c_str(), to_lower(name).c_str(), 0) == 0;
}

/// The numeric columns that are wanted, at the given rows. Those without a value there are left
/// out unless they are asked for by name.
std::vector<dsp::CohortColumn> numeric_columns(const TextTable& table,
                                               const std::vector<std::size_t>& rows,
                                               const std::set<std::size_t>& skipped,
                                               const std::vector<std::string>& wanted,
                                               std::vector<std::string>& with_text) {
    std::vector<dsp::CohortColumn> columns;
    for (std::size_t column = 0; column < table.names.size(); ++column) {
        const std::string& name = table.names[column];
        const auto matches = [&name](const std::string& pattern) {
            return matches_pattern(pattern, name);
        };
        if (skipped.contains(column) || name.empty() ||
            !(wanted.empty() || std::ranges::any_of(wanted, matches))) {
            continue;
        }
        if (const std::optional<std::string> text = table.first_text(column)) {
            if (std::ranges::count(wanted, name) > 0) {
                throw Error(fmt::format("column '{}' holds '{}', which is no number", name, *text));
            }
            with_text.push_back(fmt::format("{} ('{}')", name, *text));
            continue;
        }
        const std::vector<double> all = table.numbers(column);
        dsp::CohortColumn picked{name};
        std::ranges::transform(rows, std::back_inserter(picked.values),
                               [&all](std::size_t row) { return all[row]; });
        if (std::ranges::any_of(picked.values, [](double value) { return !std::isnan(value); }) ||
            std::ranges::count(wanted, name) > 0) {
            columns.push_back(std::move(picked));
        }
    }
    for (const std::string& pattern : wanted) {
        if (std::ranges::none_of(columns, [&](const auto& column) {
                return matches_pattern(pattern, column.name);
            })) {
            throw Error(fmt::format("it has no column of numbers called '{}'", pattern));
        }
    }
    return columns;
}

/// Those of the groups table, and then those that are taken from the results.
void add_covariates(const CohortRequest& request, const TextTable& results, const TextTable& groups,
                    const JoinedRows& joined, std::size_t group_column, dsp::Cohort& cohort,
                    std::vector<std::string>& with_text) {
    const bool all = request.covariates.empty();
    std::vector<std::string> given;
    std::vector<std::string> measured;
    for (const std::string& name :
         all ? std::vector<std::string>{kRoutColumn, kElastanceColumn} : request.covariates) {
        if (results.find(name) && !groups.find(name)) {
            measured.push_back(name);
        } else if (!all) {
            given.push_back(name);
        }
    }
    if (all || !given.empty()) {
        cohort.covariates = numeric_columns(groups, joined.groups,
                                            {key_column(groups), group_column}, given, with_text);
    }
    for (const std::string& name : measured) {
        const std::size_t column = *results.find(name);
        const std::vector<double> values = results.numbers(column);
        dsp::CohortColumn& covariate = cohort.covariates.emplace_back(
            dsp::CohortColumn{.name = results.names[column], .repeats = results.names[column]});
        std::ranges::transform(joined.results, std::back_inserter(covariate.values),
                               [&values](std::size_t row) { return values[row]; });
    }
}

/// The rows that a batch's other table has for each recording of the cohort.
std::vector<std::vector<std::size_t>> rows_by_recording(const TextTable& table,
                                                        const dsp::Cohort& cohort) {
    std::map<std::string, std::vector<std::size_t>> named;
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
        named[table.rows[row][0]].push_back(row);
    }
    std::vector<std::vector<std::size_t>> rows;
    std::ranges::transform(cohort.recordings, std::back_inserter(rows),
                           [&named](const std::string& name) { return named[name]; });
    return rows;
}

void add_coverage(const TextTable& table, dsp::Cohort& cohort) {
    const auto rows = rows_by_recording(table, cohort);
    for (dsp::CohortColumn& feature : cohort.features) {
        if (const std::optional<std::size_t> column = table.find(feature.name)) {
            const std::vector<double> shares = table.numbers(*column);
            for (const std::vector<std::size_t>& own : rows) {
                feature.coverage.push_back(own.empty() ? kNoValue : shares[own[0]]);
            }
        }
    }
}

void add_caveats(const BatchStore& batch, dsp::JoinedCohort& loaded) {
    dsp::Cohort& cohort = loaded.cohort;
    int doubted_fits = 0;
    for (const std::string& recording : cohort.recordings) {
        RecordingResult result = batch.load_result(recording).value_or(RecordingResult());
        for (dsp::CohortColumn& feature : cohort.features) {
            feature.caveats.push_back(result.caveats[feature.name]);
        }
        doubted_fits += result.caveats[kRoutColumn].empty() ? 0 : 1;
    }
    if (doubted_fits > 0) {
        loaded.warnings.push_back(fmt::format(
            "the infusion's fit has a warning in {} of the recordings; see warnings.csv",
            doubted_fits));
    }
}

void add_pulses(const TextTable& table, dsp::Cohort& cohort) {
    if (!table.find("cbfv") || !table.find("cabv")) {
        return;
    }
    const std::vector<double> cbfv = table.numbers(*table.find("cbfv"));
    const std::vector<double> cabv = table.numbers(*table.find("cabv"));
    for (const std::vector<std::size_t>& own : rows_by_recording(table, cohort)) {
        dsp::CohortPulses& pulses = cohort.pulses.emplace_back();
        for (const std::size_t row : own) {
            pulses.cbfv.push_back(cbfv[row]);
            pulses.cabv.push_back(cabv[row]);
        }
    }
}

/// A difference between the groups may then be one between the spans.
void warn_of_unlike_spans(const TextTable& results, const JoinedRows& joined,
                          dsp::JoinedCohort& loaded) {
    const std::optional<std::size_t> column = results.find(kSpanColumn);
    std::map<std::string, std::map<std::string, int>> spans;
    for (std::size_t i = 0; column && results.find(kSpanStartColumn) && i < joined.results.size();
         ++i) {
        ++spans[results.rows[joined.results[i]][*column]][loaded.cohort.groups[i]];
    }
    std::vector<std::string> parts;
    for (const auto& [span, groups] : spans) {
        for (const auto& [group, count] : groups) {
            parts.push_back(fmt::format("'{}' in {} of {}", span, count, group));
        }
    }
    if (spans.size() > 1) {
        loaded.warnings.push_back(fmt::format("the spans differ: {}", fmt::join(parts, ", ")));
    }
}

template <class Work>
auto naming_file(const std::filesystem::path& path, const Work& work) {
    try {
        return work();
    } catch (const Error& error) {
        throw Error(fmt::format("{}: {}", path.string(), error.what()));
    }
}

}  // namespace

dsp::JoinedCohort load_cohort(const CohortRequest& request) {
    const std::filesystem::path summary = std::filesystem::is_directory(request.results)
                                              ? request.results / kSummaryName
                                              : request.results;
    const TextTable results = read_text_table(summary);
    const TextTable groups = read_text_table(request.groups);
    dsp::JoinedCohort loaded;
    loaded.warnings = results.warnings;
    loaded.warnings.insert(loaded.warnings.end(), groups.warnings.begin(), groups.warnings.end());
    std::vector<std::string> with_text;
    const JoinedRows joined = naming_file(request.groups, [&] {
        const std::size_t group_column = choose_group_column(groups, request.group_column);
        loaded.group_column = groups.names[group_column];
        JoinedRows rows = join_rows(results, groups, group_column, loaded);
        add_covariates(request, results, groups, rows, group_column, loaded.cohort, with_text);
        return rows;
    });
    std::set<std::size_t> skipped{key_column(results),
                                  results.find("format").value_or(key_column(results))};
    if (const std::optional<std::size_t> start = results.find(kSpanStartColumn)) {
        skipped.insert({*start, results.find(kSpanColumn).value_or(*start)});
    }
    loaded.cohort.features = naming_file(summary, [&] {
        return numeric_columns(results, joined.results, skipped, request.features, with_text);
    });
    for (dsp::CohortColumn& feature : loaded.cohort.features) {
        feature.repeats = trend_repeated_by(feature.name);
    }
    for (const auto& [name, add] :
         {std::pair(kCoverageName, &add_coverage), std::pair(kPulsesName, &add_pulses)}) {
        const std::filesystem::path path = summary.parent_path() / name;
        if (summary.filename() == kSummaryName && std::filesystem::exists(path)) {
            add(read_text_table(path), loaded.cohort);
        }
    }
    if (summary.filename() == kSummaryName) {
        add_caveats(BatchStore(summary.parent_path()), loaded);
    }
    warn_of_unlike_spans(results, joined, loaded);
    if (loaded.cohort.features.empty()) {
        throw Error(summary.string() + ": it has no column of numbers");
    }
    if (!with_text.empty()) {
        loaded.warnings.push_back("columns that hold text were not used as numbers: " +
                                  few_names(with_text));
    }
    for (std::size_t column = 0; column < groups.names.size(); ++column) {
        if (column != key_column(groups) && !groups.names[column].empty()) {
            loaded.group_columns.push_back(groups.names[column]);
        }
    }
    return loaded;
}

}  // namespace monro::app
