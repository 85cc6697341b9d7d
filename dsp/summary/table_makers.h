#pragma once

#include "dsp/summary/summarise.h"

#include <memory>

namespace monro::dsp {

/// Fills a table from one recording after another. Its arguments must outlive it.
class TableMaker {
public:
    virtual ~TableMaker() = default;
    /// `member` is empty outside a cohort.
    virtual void add(const SummarisedRecording& recording, const SummarySource::Member& member) = 0;
    virtual void finish() {}
};

[[nodiscard]] std::unique_ptr<TableMaker> make_period_rows(const SummarySource& source,
                                                           const SummaryRequest& request,
                                                           const RowsAdded& added,
                                                           SummaryTable& table);
/// The request gives the width of any bins.
[[nodiscard]] std::unique_ptr<TableMaker> make_pooled_rows(const SummarySource& source,
                                                           const SummaryRequest& request,
                                                           SummaryTable& table);

}  // namespace monro::dsp
