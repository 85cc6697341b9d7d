#pragma once

#include "app/cohort/batch.h"
#include "app/cohort/batch_store.h"

namespace monro::app {

/// Analyses one recording of a batch and writes its trends. A bad file gives a result with a
/// failure; Error is thrown only if the trends cannot be written.
[[nodiscard]] RecordingResult analyse_recording(const BatchRequest& request,
                                                const std::string& recording,
                                                const Progress& progress);

}  // namespace monro::app
