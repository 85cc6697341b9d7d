#pragma once

#include "dsp/selection/scatter.h"
#include "dsp/session/measurement.h"
#include "ui/review/shown_signal.h"

#include <QTableWidget>

namespace monro::ui {

class Plot;

/// One measurement, or two that are told apart as A and B.
using Measurements = std::span<const dsp::Measurement>;

[[nodiscard]] Ink ink_of_side(std::size_t side);

// Each replaces what a plot shows, and says why if there is nothing to show.
void show_histograms(Plot& plot, Measurements measured);
void show_spectra(Plot& plot, Measurements measured);
void show_mean_pulses(Plot& plot, Measurements measured);
/// Of the means of their steps.
void show_scatter(Plot& plot, const dsp::Measurement& x, const dsp::Measurement& y);

/// Rows of a label and its numbers.
class NumberTable final : public QTableWidget {
public:
    NumberTable(const QString& name, const QStringList& headings);

    void add_row(const QStringList& cells);
    void add_heading(const QString& text);
    /// A label, and each measurement's value; for two, also the difference.
    void add_numbers(const QString& label, std::span<const double> values, int decimals);
    void add_statistics(Measurements measured);
};

}  // namespace monro::ui
