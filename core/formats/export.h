#pragma once

#include "core/signal/reader.h"

#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace monro::formats {

enum class ExportFormat : std::uint8_t { Csv, Edf, Bdf, Wfdb, IcmHdf5 };

struct ExportFormatInfo {
    ExportFormat format;
    /// "EDF+"
    std::string_view label;
    /// ".edf"
    std::string_view extension;
    /// One line on what the format keeps.
    std::string_view description;
};

[[nodiscard]] std::span<const ExportFormatInfo> export_formats();
/// By the extension, in any letter case.
[[nodiscard]] std::optional<ExportFormat> export_format_of(const std::filesystem::path& path);

struct ExportOptions {
    /// The samples from `from_s` up to `to_s`. Times in the output count from the first of them.
    double from_s = 0;
    double to_s = std::numeric_limits<double>::infinity();
    /// In the order in which they are written; empty for all.
    std::vector<ChannelId> channels;
    /// Writes RecordingInfo::identity and the free text of notes, which may identify the patient.
    /// Without it an event keeps its time, kind and value.
    bool include_identity = false;
    /// Added to every calendar date.
    int shift_days = 0;
    /// Writes the recording as undated.
    bool omit_date = false;
    /// Absent: by the extension of the output.
    std::optional<ExportFormat> format;
};

struct ExportReport {
    /// The output first, then any that accompany it, such as a WFDB signal file.
    std::vector<std::filesystem::path> files;
    double duration_s = 0;
    /// Valid samples, over all channels.
    std::uint64_t samples = 0;
    /// What the format rounded, moved or could not hold, and the reader's warnings. Show them all.
    std::vector<std::string> warnings;
};

/// Reads a fresh `reader` once, in bounded memory, and writes its raw samples and events. The
/// files appear whole or not at all. Throws Error, or Cancelled. The caller makes sure, with
/// export_paths and refuse_to_overwrite, that the input is not among them.
ExportReport export_recording(Reader& reader, const std::filesystem::path& output,
                              const ExportOptions& options = {}, const Progress& progress = {});

/// Every file that an export to `output` may replace.
[[nodiscard]] std::vector<std::filesystem::path> export_paths(const std::filesystem::path& output,
                                                              const ExportOptions& options = {});

}  // namespace monro::formats
