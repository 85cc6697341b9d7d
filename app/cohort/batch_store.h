#pragma once

#include "core/signal/settings.h"
#include "core/signal/status.h"

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

// What a batch keeps under its output folder, so that it can be resumed and merged.
namespace monro::app {

/// The same for every shard of a batch.
struct BatchPlan {
    /// Paths below the input folder, in the order of their bytes.
    std::vector<std::string> recordings;
    /// Everything that decides a result, the version of Monro included.
    Settings settings;
    /// The summary's columns: those that it always has, and those that it has when one is filled.
    std::vector<std::string> columns;
    std::vector<std::string> optional_columns;

    /// Changes with the settings and the columns.
    [[nodiscard]] std::string digest() const;
    bool operator==(const BatchPlan&) const = default;
};

struct RecordingResult {
    std::string recording;
    std::string plan_digest;
    /// Changes with the size and time of the recording's files, and with their saved layout.
    std::string input_digest;
    /// Empty unless the analysis failed.
    std::string failure;
    /// By column, as they are written.
    std::map<std::string, std::string> values;
    /// By column: the share of blocks or beats that gave a value.
    std::map<std::string, std::string> coverage;
    std::vector<std::string> warnings;
    /// The name that a layout saved for its headings has, whether or not there is one.
    std::string layout_file;
    /// The rows of mean-pulses.csv, each without the recording's name.
    std::vector<std::string> pulse_rows;
    /// By column: those of the blocks behind its value.
    std::map<std::string, Status> caveats;
};

/// A line of a stored file: a word and two quoted texts, which may hold any bytes.
struct StoredEntry {
    std::string kind;
    std::string key;
    std::string value;

    [[nodiscard]] std::string line() const;
};

/// A stored file is these two around the lines of its entries.
inline constexpr std::string_view kStoredHeading = "monro-batch 1\n";
inline constexpr std::string_view kStoredEnd = "end\n";
/// Nothing for an absent or damaged file. Throws Error for a newer format.
[[nodiscard]] std::optional<std::vector<StoredEntry>> load_entries(
    const std::filesystem::path& path);

/// Loading gives nothing for an absent or damaged file, and throws Error for a newer format.
class BatchStore {
public:
    explicit BatchStore(std::filesystem::path folder) : folder_(std::move(folder)) {}

    [[nodiscard]] bool exists() const;
    [[nodiscard]] std::optional<BatchPlan> load_plan() const;
    [[nodiscard]] std::optional<RecordingResult> load_result(const std::string& recording) const;
    void save(const BatchPlan& plan) const;
    void save(const RecordingResult& result) const;
    [[nodiscard]] std::filesystem::path trends_path(const std::string& recording) const;
    /// What HistoryWriter writes.
    [[nodiscard]] std::filesystem::path history_path(const std::string& recording) const;

private:
    [[nodiscard]] std::filesystem::path plan_path() const;
    [[nodiscard]] std::filesystem::path result_path(const std::string& recording) const;

    std::filesystem::path folder_;
};

/// 16 hexadecimal digits, the same on every machine.
[[nodiscard]] std::string digest_of(std::string_view text);
/// Makes the file, and its folder, whole or not at all. Throws Error.
void write_whole_file(const std::filesystem::path& path, std::string_view bytes);
void make_parent_folder(const std::filesystem::path& path);

}  // namespace monro::app
