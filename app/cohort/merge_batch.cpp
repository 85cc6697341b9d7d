#include "app/cohort/batch.h"
#include "app/cohort/infusion_survey.h"
#include "app/cohort/named_span.h"
#include "core/signal/byte_output.h"
#include "core/signal/csv_output.h"
#include "core/signal/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <set>

namespace monro::app {
namespace {

constexpr const char* kFailuresName = "failures.csv";
constexpr const char* kWarningsName = "warnings.csv";
constexpr const char* kSettingsName = "settings.csv";
constexpr std::array kBatchTables{kSummaryName,  kCoverageName, kFailuresName,
                                  kWarningsName, kSettingsName, kPulsesName};

BatchPlan common_plan(const std::vector<std::filesystem::path>& folders) {
    std::optional<BatchPlan> first;
    for (const std::filesystem::path& folder : folders) {
        const std::optional<BatchPlan> plan = BatchStore(folder).load_plan();
        if (!plan) {
            throw Error(folder.string() + ": it is not the output folder of a batch");
        }
        if (first && plan != first) {
            throw Error(fmt::format("{}: it was made from other recordings or settings than {}",
                                    folder.string(), folders[0].string()));
        }
        first = plan;
    }
    return *first;
}

void copy_stored(const std::filesystem::path& from, const std::filesystem::path& to) {
    std::ifstream input(from, std::ios::binary);
    make_parent_folder(to);
    ByteOutput output(to);
    std::array<char, 65536> bytes;
    while (input.read(bytes.data(), bytes.size()).gcount() > 0) {
        output.write({bytes.data(), static_cast<std::size_t>(input.gcount())});
    }
    if (!input.eof()) {
        throw Error(from.string() + ": cannot be read");
    }
    output.commit();
}

/// Finds a recording's result among the folders, and brings it to `out` if it is elsewhere.
std::optional<RecordingResult> gather(const std::string& recording, const std::string& digest,
                                      const std::vector<std::filesystem::path>& folders,
                                      const std::filesystem::path& out) {
    for (const std::filesystem::path& folder : folders) {
        const BatchStore store(folder);
        std::optional<RecordingResult> result = store.load_result(recording);
        if (!result || result->plan_digest != digest ||
            (result->failure.empty() && !std::filesystem::exists(store.trends_path(recording)))) {
            continue;
        }
        if (folder != out) {
            const BatchStore target(out);
            make_parent_folder(target.trends_path(recording));
            if (result->failure.empty()) {
                copy_stored(store.trends_path(recording), target.trends_path(recording));
            }
            if (std::filesystem::exists(store.history_path(recording))) {
                copy_stored(store.history_path(recording), target.history_path(recording));
            }
            target.save(*result);
        }
        return result;
    }
    return std::nullopt;
}

/// Once every result is there, an unfinished file can only be that of a run that was killed.
void remove_parts_of_killed_runs(const std::filesystem::path& folder) {
    std::error_code error;
    for (std::filesystem::recursive_directory_iterator at(folder, error); !error && at != end(at);
         at.increment(error)) {
        const std::string name = at->path().filename().string();
        if (name.starts_with(".monro-") && name.ends_with(".part")) {
            std::error_code ignored;
            std::filesystem::remove(at->path(), ignored);
        }
    }
}

using Cells = std::map<std::string, std::string> RecordingResult::*;

/// A row for each recording that was analysed.
void write_rows(const std::filesystem::path& out, const char* name, const BatchPlan& plan,
                const std::vector<std::string>& columns, Cells cells) {
    ByteOutput output(out / name);
    CsvBuilder rows;
    rows.text("recording");
    for (const std::string& column : columns) {
        rows.text(column);
    }
    rows.end_row().write_to(output);
    for (const std::string& recording : plan.recordings) {
        std::optional<RecordingResult> result = BatchStore(out).load_result(recording);
        if (result && result->failure.empty()) {
            rows.text(recording);
            for (const std::string& column : columns) {
                rows.verbatim(((*result).*cells)[column]);
            }
            rows.end_row().write_to(output);
        }
    }
    output.commit();
}

}  // namespace

void remove_batch_tables(const std::filesystem::path& out) {
    for (const char* const name : kBatchTables) {
        std::error_code ignored;
        std::filesystem::remove(out / name, ignored);
    }
}

void refuse_foreign_tables(const std::filesystem::path& out) {
    for (const char* const name : kBatchTables) {
        std::error_code ignored;
        if (std::filesystem::exists(out / name, ignored) && !BatchStore(out).exists()) {
            throw Error((out / name).string() +
                        ": it is not from a batch; choose another folder for the results");
        }
    }
}

BatchOutcome merge_batch(const std::filesystem::path& out,
                         const std::vector<std::filesystem::path>& shard_folders) {
    std::vector<std::filesystem::path> folders = shard_folders;
    if (folders.empty()) {
        folders.push_back(out);
    }
    const BatchPlan plan = common_plan(folders);
    refuse_foreign_tables(out);
    if (BatchStore(out).load_plan() != plan) {
        BatchStore(out).save(plan);
    }
    const std::string digest = plan.digest();
    BatchOutcome outcome;
    std::vector<std::string> absent;
    std::set<std::string> filled;
    CsvBuilder warnings("recording,warning\n");
    CsvBuilder pulses;
    for (const std::string& recording : plan.recordings) {
        const std::optional<RecordingResult> result = gather(recording, digest, folders, out);
        if (!result) {
            absent.push_back(recording);
            continue;
        }
        outcome.count(*result);
        for (const auto& [column, value] : result->values) {
            filled.insert(column);
        }
        for (const std::string& warning : result->warnings) {
            warnings.text(recording).text(warning).end_row();
        }
        for (const std::string& row : result->pulse_rows) {
            pulses.text(recording).verbatim(row).end_row();
        }
    }
    if (!absent.empty()) {
        throw Error(
            fmt::format("{}: {} of {} recordings have no result with these settings, such "
                        "as {}; run the remaining shards first",
                        out.string(), absent.size(), plan.recordings.size(), absent[0]));
    }
    remove_parts_of_killed_runs(out / "trends");
    remove_parts_of_killed_runs(out / "state");
    if (pulses.bytes() > 0) {
        write_whole_file(out / kPulsesName, "recording,phase,cbfv,cabv\n" + pulses.take());
    } else {
        std::error_code ignored;
        std::filesystem::remove(out / kPulsesName, ignored);
    }
    CsvBuilder failures("recording,error\n");
    for (const auto& [recording, cause] : outcome.failures) {
        failures.text(recording).text(cause).end_row();
    }
    CsvBuilder settings("key,value\n");
    for (const auto& [key, value] : plan.settings) {
        settings.text(key).verbatim(parse_number(value) ? value : csv_text(value)).end_row();
    }
    write_whole_file(out / kFailuresName, failures.take());
    write_whole_file(out / kWarningsName, warnings.take());
    write_whole_file(out / kSettingsName, settings.take());
    std::vector<std::string> columns = plan.columns;
    std::ranges::copy_if(
        plan.optional_columns, std::back_inserter(columns), [&](const std::string& column) {
            return filled.contains(column) && std::ranges::count(plan.columns, column) == 0;
        });
    // What is left are the trends of further channels, which the plan cannot know, and the columns
    // that are no means.
    std::erase_if(filled,
                  [&](const std::string& name) { return std::ranges::count(columns, name) > 0; });
    std::vector<std::string> last{kRoutColumn, kElastanceColumn, kSpanColumn, kSpanStartColumn};
    std::erase_if(last, [&](const std::string& name) { return !filled.contains(name); });
    std::ranges::copy_if(filled, std::back_inserter(columns), [&](const std::string& name) {
        return std::ranges::count(last, name) == 0;
    });
    std::vector<std::string> measured = columns;
    std::erase_if(measured,
                  [](const std::string& name) { return name == "format" || name == "duration_s"; });
    columns.insert(columns.end(), last.begin(), last.end());
    write_rows(out, kCoverageName, plan, measured, &RecordingResult::coverage);
    write_rows(out, kSummaryName, plan, columns, &RecordingResult::values);
    return outcome;
}

}  // namespace monro::app
