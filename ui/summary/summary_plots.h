#pragma once

#include "dsp/summary/summary_request.h"
#include "dsp/summary/summary_source.h"
#include "dsp/summary/summary_table.h"

#include <QDateTime>
#include <QWidget>

namespace monro::ui {

class Plot;
class TimePlot;

/// Draws the table of a request for one trend.
class SummaryPlots final : public QWidget {
public:
    SummaryPlots();

    /// `start` is that of a single recording; not valid for an undated one, or a cohort.
    void show_summary(const dsp::SummaryTable& table, const dsp::SummaryRequest& request,
                      const dsp::SummarySource& source, const QDateTime& start,
                      const QStringList& leading_groups);
    void show_nothing(const QString& reason);

private:
    TimePlot* in_time_;
    Plot* level_;
    Plot* change_;
};

}  // namespace monro::ui
