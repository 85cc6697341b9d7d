#pragma once

#include "app/cohort/batch_store.h"
#include "core/signal/reader.h"

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace monro::app {

struct BatchRequest {
    /// Searched with all its subfolders.
    std::filesystem::path folder;
    std::filesystem::path out;
    ReadOptions reading;
    Settings settings;
    /// 0 for every core that the process may use.
    unsigned jobs = 0;
    /// This run takes every `shards`th recording, from the `shard`th, counted from 0.
    std::size_t shard = 0;
    /// 0 for the whole folder, whose tables are then written too; shards leave that to merge_batch.
    std::size_t shards = 0;
    /// Each subfolder that holds only files is one recording.
    bool join = false;
    /// `settings` go over those of each session's newest analysis.
    bool stored_settings = false;
    /// Only this part of each recording is analysed: see find_span(). Empty for all of it.
    std::string span;
    /// In mL/min, for an infusion that a note marks without its rate; 0 if unknown.
    double infusion_rate = 0;
};

struct BatchOutcome {
    /// With a result, resumed ones included.
    std::size_t analysed = 0;
    /// Whose result an earlier run had left.
    std::size_t resumed = 0;
    std::size_t with_warnings = 0;
    /// Sessions whose newest analysis had other settings.
    std::size_t with_other_settings = 0;
    /// Sessions whose reused settings differ from the batch's.
    std::size_t with_own_settings = 0;
    /// Each file, and why it could not be analysed.
    std::vector<std::pair<std::string, std::string>> failures;

    void count(const RecordingResult& result);
    /// "12 recordings analysed (9 by an earlier run); 1 failed"
    [[nodiscard]] std::string describe() const;
};

inline constexpr const char* kSummaryName = "summary.csv";
inline constexpr const char* kCoverageName = "coverage.csv";
inline constexpr const char* kPulsesName = "mean-pulses.csv";

/// A result that is there is kept while the recording, the settings and the version are the same.
/// Throws Error if the output cannot be written, and Cancelled; finished results stay.
BatchOutcome run_batch(const BatchRequest& request, const Progress& progress = {});

/// Writes the tables of `out` from the shards' results, which are there or in the other folders.
/// Throws Error if any is missing, or was made from other recordings or settings.
BatchOutcome merge_batch(const std::filesystem::path& out,
                         const std::vector<std::filesystem::path>& shard_folders = {});

/// Removes the tables, which must not outlive the results that they were made from.
void remove_batch_tables(const std::filesystem::path& out);
/// Throws Error if a folder that no batch made has files that a batch would replace.
void refuse_foreign_tables(const std::filesystem::path& out);

[[nodiscard]] unsigned usable_cores();

}  // namespace monro::app
