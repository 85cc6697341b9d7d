#pragma once

#include "core/signal/results.h"
#include "ui/plot/plot.h"

// Each replaces what a plot shows with one of the pipeline's figures, or with why it is empty.
namespace monro::ui {

/// The averaged ICP pulse with P1, P2 and P3, and the model's pulse where `model` holds one.
void show_mean_pulse(Plot& plot, const Figure& pulse, const Figure& model = {});
/// So many even steps from 0 to 1.
[[nodiscard]] std::vector<double> pulse_phases(std::size_t count);
/// The CaBV pulse in its triangle.
void show_cabv_pulse(Plot& plot, const Figure& figure);
/// PRx against CPP, with the fitted curve and the limits of reactivity.
void show_cppopt(Plot& plot, const Figure& figure);

}  // namespace monro::ui
