#pragma once

#include "dsp/summary/summary_table.h"
#include "ui/plot/time_text.h"

class QTableWidget;

namespace monro::ui {

inline constexpr std::size_t kMostListedRows = 1000;

/// Lists the first rows. What names a row comes first, then those of the chosen trend, and empty
/// columns are left out.
void list_summary(QTableWidget& list, const dsp::SummaryTable& table, const Quantity& trend,
                  const Clock& clock);

}  // namespace monro::ui
