#pragma once

#include <qwt_plot_curve.h>
#include <qwt_plot_intervalcurve.h>

// Qwt's items join their samples across missing values; these leave the gap.
namespace monro::ui {

class BrokenCurve : public QwtPlotCurve {
public:
    using QwtPlotCurve::QwtPlotCurve;
    void drawSeries(QPainter* painter, const QwtScaleMap& x_map, const QwtScaleMap& y_map,
                    const QRectF& canvas, int from, int to) const override;
    [[nodiscard]] QRectF boundingRect() const override;
};

/// Fills the space between pairs of points. A line that zigzags through them would miss pixels.
class EnvelopeCurve : public BrokenCurve {
public:
    using BrokenCurve::BrokenCurve;
    void drawSeries(QPainter* painter, const QwtScaleMap& x_map, const QwtScaleMap& y_map,
                    const QRectF& canvas, int from, int to) const override;
};

class BrokenBand : public QwtPlotIntervalCurve {
public:
    using QwtPlotIntervalCurve::QwtPlotIntervalCurve;
    void drawSeries(QPainter* painter, const QwtScaleMap& x_map, const QwtScaleMap& y_map,
                    const QRectF& canvas, int from, int to) const override;
    [[nodiscard]] QRectF boundingRect() const override;
};

}  // namespace monro::ui
