#pragma once

#include "core/signal/series.h"
#include "ui/bedside/wave_scale.h"
#include "ui/plot/plot.h"

#include <QElapsedTimer>

namespace monro::ui {

/// A wave as monitors draw it: a still trace, overwritten behind a moving erase bar. Each frame
/// repaints only the strip that changed. A change of scale is announced on the plot.
class SweepPlot : public Plot {
public:
    struct Layer {
        QString label;
        Ink ink = Ink::Other;
        Series series;
    };

    /// `least_span` is the narrowest scale, so that noise is never blown up into a wave.
    SweepPlot(double least_span, bool time_bar);

    /// The seconds across the plot, at 25 mm/s.
    [[nodiscard]] double width_s() const;
    /// The first layer is the main one: it is drawn on top.
    void show_until(double head_s, std::vector<Layer> layers);

private:
    class Sweep;

    bool adapt_scale();
    void repaint_span(double from_s, double to_s);

    double least_span_;
    bool time_bar_;
    double head_s_ = 0;
    /// Every layer has been drawn up to here.
    double drawn_s_ = 0;
    std::vector<Layer> layers_;
    std::optional<WaveScale> scale_;
    QElapsedTimer since_check_;
    int checks_settling_ = 5;
    int checks_out_of_scale_ = 0;
    int checks_with_notice_ = 0;
    int checks_too_wide_ = 0;
};

/// The width of the scales beside the stacked plots, so that their canvases line up.
void align_left_axis(Plot& plot);

}  // namespace monro::ui
