#pragma once

#include "core/model/scenario/scenario.h"
#include "core/signal/reader.h"

#include <limits>

namespace monro::model {

struct FlowSpan {
    double from_s = 0;
    double to_s = std::numeric_limits<double>::infinity();
    /// ABP is averaged over steps of this length; 0.04 keeps the pulse.
    double step_s = 0.04;
};

/// What estimate_cerebral_flow sends: `abp`, `cerebral_flow` and, for the whole body, the
/// pulsatile `cerebral_inflow`. Throws Error for a model that has no circulation.
[[nodiscard]] std::vector<std::string_view> flow_variables(const Model& model);

/// Runs a circulation with the parameters of `patient`, its arteries held at the recording's ABP.
/// The reflexes on ABP are off, as the recording has their effect already. A row is sent for each
/// step, with NaN where ABP is missing, marked as an artefact or outside 10 to 250 mmHg.
/// Throws Error if there is no usable ABP.
Outcome estimate_cerebral_flow(Reader& reader, Scenario patient, const FlowSpan& span,
                               const RowSink& sink, const Progress& progress = {});

}  // namespace monro::model
