#pragma once

#include "app/api/report_content.h"
#include "core/signal/reader.h"
#include "core/signal/settings.h"

#include <filesystem>
#include <string>

namespace monro {

/// Review's long work. Any thread may call it. Each job throws Error or Cancelled, and then leaves
/// nothing behind.
class SessionJobs {
public:
    virtual ~SessionJobs() = default;

    struct Imported {
        std::filesystem::path session;
        /// The reader's, without the file's name.
        std::vector<std::string> warnings;
    };

    /// Copies a recording into a new session in `folder`, and analyses it if it has a channel for
    /// that.
    [[nodiscard]] virtual Imported import_recording(const std::filesystem::path& file,
                                                    ReadOptions options,
                                                    const std::filesystem::path& folder,
                                                    const Progress& progress,
                                                    const Settings& settings = {}) const = 0;
    /// The sessions in `folder` that a file of the same content went into, the newest first.
    [[nodiscard]] virtual std::vector<std::filesystem::path> earlier_imports(
        const std::filesystem::path& file, const std::filesystem::path& folder,
        const Progress& progress) const = 0;
    /// Adds an analysis to a session, honouring its present events.
    virtual void add_analysis(const std::filesystem::path& session, const Settings& settings,
                              const Progress& progress) const = 0;
    /// The tables of `monro-cli analyze`. One without a path is not written.
    struct ResultFiles {
        std::filesystem::path trends, notes, beats, findings;
        /// Rows outside it are left out. Times still count from the recording's start.
        double from_s = 0;
        double to_s = std::numeric_limits<double>::infinity();
    };
    /// Analyses a session afresh, and returns the warnings.
    [[nodiscard]] virtual std::vector<std::string> write_results(
        const std::filesystem::path& session, const Settings& settings, const ResultFiles& files,
        const Progress& progress) const = 0;
    /// Analyses a session afresh.
    [[nodiscard]] virtual ReportContent report(const std::filesystem::path& session,
                                               const Settings& settings,
                                               const ReportOptions& options,
                                               const Progress& progress) const = 0;
};

}  // namespace monro
