#pragma once

#include "dsp/summary/summary_request.h"
#include "dsp/summary/summary_source.h"
#include "dsp/summary/summary_table.h"

namespace monro::dsp {

/// Hears of each new row, and may take the rows away so that they do not fill the memory.
using RowsAdded = std::function<void(SummaryTable&)>;

/// A row for each period or each side of an event; or, for a pooled request, one for each trend,
/// group, and kind of period, step or bin. A cohort's intervals count each recording once.
/// Throws Error, as for an unknown trend, and Cancelled.
[[nodiscard]] SummaryTable summarise(const SummarySource& source, const SummaryRequest& request,
                                     const Progress& progress = {}, const RowsAdded& added = {});

}  // namespace monro::dsp
