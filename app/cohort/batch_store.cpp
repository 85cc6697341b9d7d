#include "app/cohort/batch_store.h"

#include "core/signal/byte_output.h"
#include "core/signal/error.h"
#include "core/signal/text.h"

#include <fmt/format.h>

#include <fstream>
#include <iomanip>
#include <sstream>

namespace monro::app {
namespace {

constexpr int kBatchFormat = 1;
// Leaves room for the suffix within the 255 bytes of a file name.
constexpr std::size_t kLongestTrendsStem = 240;

void save_entries(const std::filesystem::path& path, const std::vector<StoredEntry>& entries) {
    std::string text(kStoredHeading);
    for (const StoredEntry& entry : entries) {
        text += entry.line();
    }
    write_whole_file(path, text.append(kStoredEnd));
}

}  // namespace

std::string StoredEntry::line() const {
    std::ostringstream text;
    text << kind << ' ' << std::quoted(key) << ' ' << std::quoted(value) << '\n';
    return text.str();
}

std::optional<std::vector<StoredEntry>> load_entries(const std::filesystem::path& path) {
    std::ifstream file(path, std::ios::binary);
    StoredEntry entry;
    if (!(file >> entry.kind >> entry.key) || entry.kind != "monro-batch") {
        return std::nullopt;
    }
    if (parse_number(entry.key) > kBatchFormat) {
        throw Error(path.string() + ": a newer version of Monro wrote it");
    }
    std::vector<StoredEntry> entries;
    while (file >> entry.kind) {
        if (entry.kind == "end") {
            return entries;
        }
        file >> std::quoted(entry.key) >> std::quoted(entry.value);
        entries.push_back(entry);
    }
    return std::nullopt;
}

std::string BatchPlan::digest() const {
    std::string text =
        fmt::format("{}\n{}\n", fmt::join(columns, ","), fmt::join(optional_columns, ","));
    for (const auto& [key, value] : settings) {
        text += fmt::format("{}={}\n", key, value);
    }
    return digest_of(text);
}

bool BatchStore::exists() const {
    std::error_code ignored;
    return std::filesystem::exists(plan_path(), ignored);
}

std::optional<BatchPlan> BatchStore::load_plan() const {
    const auto entries = load_entries(plan_path());
    if (!entries) {
        return std::nullopt;
    }
    BatchPlan plan;
    for (const auto& [kind, key, value] : *entries) {
        if (kind == "recording") {
            plan.recordings.push_back(key);
        } else if (kind == "setting") {
            plan.settings[key] = value;
        } else if (kind == "column") {
            (value == "optional" ? plan.optional_columns : plan.columns).push_back(key);
        }
    }
    return plan;
}

std::optional<RecordingResult> BatchStore::load_result(const std::string& recording) const {
    const auto entries = load_entries(result_path(recording));
    RecordingResult result;
    for (const auto& [kind, key, value] : entries.value_or(std::vector<StoredEntry>())) {
        if (kind == "recording") {
            result.recording = key;
            result.failure = value;
        } else if (kind == "digests") {
            result.plan_digest = key;
            result.input_digest = value;
        } else if (kind == "value") {
            result.values[key] = value;
        } else if (kind == "coverage") {
            result.coverage[key] = value;
        } else if (kind == "layout") {
            result.layout_file = key;
        } else if (kind == "warning") {
            result.warnings.push_back(key);
        } else if (kind == "pulse") {
            result.pulse_rows.push_back(key);
        } else if (kind == "caveat") {
            result.caveats[key] = Status::parse(value);
        }
    }
    return result.recording == recording ? std::optional(result) : std::nullopt;
}

void BatchStore::save(const BatchPlan& plan) const {
    std::vector<StoredEntry> entries;
    for (const auto& [key, value] : plan.settings) {
        entries.push_back({"setting", key, value});
    }
    for (const std::string& name : plan.columns) {
        entries.push_back({"column", name});
    }
    for (const std::string& name : plan.optional_columns) {
        entries.push_back({"column", name, "optional"});
    }
    for (const std::string& name : plan.recordings) {
        entries.push_back({"recording", name});
    }
    save_entries(plan_path(), entries);
}

void BatchStore::save(const RecordingResult& result) const {
    std::vector<StoredEntry> entries{{"recording", result.recording, result.failure},
                                     {"digests", result.plan_digest, result.input_digest},
                                     {"layout", result.layout_file}};
    for (const auto& [column, value] : result.values) {
        entries.push_back({"value", column, value});
    }
    for (const auto& [column, share] : result.coverage) {
        entries.push_back({"coverage", column, share});
    }
    for (const std::string& warning : result.warnings) {
        entries.push_back({"warning", warning});
    }
    for (const std::string& row : result.pulse_rows) {
        entries.push_back({"pulse", row});
    }
    for (const auto& [column, status] : result.caveats) {
        entries.push_back({"caveat", column, status.text()});
    }
    save_entries(result_path(result.recording), entries);
}

std::filesystem::path BatchStore::trends_path(const std::string& recording) const {
    std::filesystem::path path = folder_ / "trends" / recording;
    if (path.filename().string().size() > kLongestTrendsStem) {
        path.replace_filename(digest_of(recording));
    }
    return path += ".trends.csv";
}

std::filesystem::path BatchStore::history_path(const std::string& recording) const {
    return result_path(recording).replace_extension(".history");
}

std::filesystem::path BatchStore::plan_path() const {
    return folder_ / "state" / "batch.plan";
}

std::filesystem::path BatchStore::result_path(const std::string& recording) const {
    return folder_ / "state" / (digest_of(recording) + ".result");
}

std::string digest_of(std::string_view text) {
    // FNV-1a.
    std::uint64_t hash = 0xCBF29CE484222325;
    for (const char byte : text) {
        hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
    }
    return fmt::format("{:016x}", hash);
}

void make_parent_folder(const std::filesystem::path& path) {
    std::error_code error;
    if (path.has_parent_path()) {
        std::filesystem::create_directories(path.parent_path(), error);
    }
    if (error) {
        throw Error(
            fmt::format("{}: cannot be made: {}", path.parent_path().string(), error.message()));
    }
}

void write_whole_file(const std::filesystem::path& path, std::string_view bytes) {
    make_parent_folder(path);
    write_file(path, bytes);
}

}  // namespace monro::app
