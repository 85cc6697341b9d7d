#pragma once

#include "app/api/session_jobs.h"
#include "ui/review/measures/review_state.h"

namespace monro::ui {

/// What was written.
struct Written {
    std::filesystem::path path;
    std::vector<std::string> warnings;
    /// A second file, if there is one.
    std::filesystem::path beside;
};

// Each asks what to write and where, then writes it with progress. Empty if it was cancelled.
[[nodiscard]] std::optional<Written> ask_and_export(const SessionJobs& jobs, QWidget* parent,
                                                    const ReviewState& state,
                                                    const RecordingInfo& info);
[[nodiscard]] std::optional<Written> ask_and_report(const SessionJobs& jobs, QWidget* parent,
                                                    const ReviewState& state,
                                                    const RecordingInfo& info);

}  // namespace monro::ui
