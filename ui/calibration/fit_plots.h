#pragma once

#include "dsp/evd/identify/identification.h"
#include "ui/plot/plot.h"

#include <array>

// An identification as plots and words, for the screen and for the printed record.
namespace monro::ui {

/// Step, gain, residual and phase.
using FitPlots = std::array<Plot*, 4>;

[[nodiscard]] FitPlots make_fit_plots();
/// Without modes it shows what was measured, as of an open drain.
void show_fit(const FitPlots& plots, const dsp::Identification& found);
/// Every step over the others, with the outliers marked.
void show_repeats(Plot& plot, const dsp::Identification& found);
/// Replots it. With a reason why it is empty, it shows that and no numbers on its axes.
void replot_or_say(Plot& plot, const QString& why_empty);
/// Lets widgets take what height is left. Beside wrapped text they would otherwise insist on their
/// usual one, and the window would grow.
void share_height(std::initializer_list<QWidget*> widgets);
/// Draws a long series by its extremes, so that no peak is lost.
void add_series(Plot& plot, const QString& title, Ink ink, const Series& series);

/// Pairs of a heading and its figures.
[[nodiscard]] std::vector<std::pair<QString, QString>> describe_fit(
    const dsp::Identification& found);

}  // namespace monro::ui
