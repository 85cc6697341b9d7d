#pragma once

#include "app/api/session_jobs.h"

namespace monro::app {

/// As SessionJobs::write_results. The files appear together, or none does.
[[nodiscard]] std::vector<std::string> write_results(Reader& reader, const Settings& settings,
                                                     const SessionJobs::ResultFiles& files,
                                                     const Progress& progress);

}  // namespace monro::app
