#include "ui/plot/broken_items.h"

#include <QPaintEngine>
#include <QPainter>
#include <qwt_scale_map.h>

#include <algorithm>
#include <cmath>

namespace monro::ui {
namespace {

bool is_drawable(const QPointF& point) {
    return std::isfinite(point.x()) && std::isfinite(point.y());
}

bool is_drawable(const QwtIntervalSample& sample) {
    return std::isfinite(sample.value + sample.interval.minValue() + sample.interval.maxValue());
}

/// Calls `visit` with the first and last index of each unbroken run; a negative `to` is the end.
template <class Item, class Visit>
void for_each_run(const Item& item, int from, int to, Visit visit) {
    const int last = to < 0 ? static_cast<int>(item.dataSize()) - 1 : to;
    int first = from;
    for (int index = from; index <= last + 1; ++index) {
        if (index > last || !is_drawable(item.sample(index))) {
            if (index > first) {
                visit(first, index - 1);
            }
            first = index + 1;
        }
    }
}

/// Qwt reads a negative size as "no extent".
class Extent {
public:
    void add(double x, double y) {
        x_ = x_.isValid() ? x_.extend(x) : QwtInterval(x, x);
        y_ = y_.isValid() ? y_.extend(y) : QwtInterval(y, y);
    }
    [[nodiscard]] QRectF rect() const {
        return x_.isValid() ? QRectF(x_.minValue(), y_.minValue(), x_.width(), y_.width())
                            : QRectF(1, 1, -2, -2);
    }

private:
    QwtInterval x_;
    QwtInterval y_;
};

/// Each column reaches to the next one, sideways and up or down. Pixels count downwards.
void fill_columns(QPainter& painter, const QPolygonF& lows, const QPolygonF& highs) {
    const QColor ink = painter.pen().color();
    for (qsizetype i = 0; i < lows.size(); ++i) {
        const qsizetype next = std::min(i + 1, lows.size() - 1);
        const QPointF top_left(lows[i].x(), std::min(highs[i].y(), lows[next].y()));
        const QPointF bottom_right(std::max(lows[next].x(), lows[i].x() + 1),
                                   std::max(lows[i].y(), highs[next].y()) + 1);
        painter.fillRect(QRectF(top_left, bottom_right).translated(-0.5, -0.5), ink);
    }
}

}  // namespace

void BrokenCurve::drawSeries(QPainter* painter, const QwtScaleMap& x_map, const QwtScaleMap& y_map,
                             const QRectF& canvas, int from, int to) const {
    for_each_run(*this, from, to, [&](int first, int last) {
        if (first == last && style() == Lines) {
            painter->setPen(pen());
            painter->drawPoint(QwtScaleMap::transform(x_map, y_map, sample(first)));
        } else {
            QwtPlotCurve::drawSeries(painter, x_map, y_map, canvas, first, last);
        }
    });
}

QRectF BrokenCurve::boundingRect() const {
    Extent extent;
    for (int index = 0; index < static_cast<int>(dataSize()); ++index) {
        if (const QPointF point = sample(index); is_drawable(point)) {
            extent.add(point.x(), point.y());
        }
    }
    return extent.rect();
}

void EnvelopeCurve::drawSeries(QPainter* painter, const QwtScaleMap& x_map,
                               const QwtScaleMap& y_map, const QRectF& /*canvas*/, int from,
                               int to) const {
    painter->setPen(pen());
    painter->setBrush(pen().color());
    for_each_run(*this, from, to, [&](int first, int last) {
        QPolygonF lows;
        QPolygonF highs;
        for (int index = first; index < last; index += 2) {
            lows.append(QwtScaleMap::transform(x_map, y_map, sample(index)));
            highs.append(QwtScaleMap::transform(x_map, y_map, sample(index + 1)));
        }
        // Rasterising a jagged polygon takes ten times as long, but columns show seams once scaled.
        if (painter->paintEngine()->type() == QPaintEngine::Raster || lows.size() == 1) {
            fill_columns(*painter, lows, highs);
        } else {
            std::reverse(highs.begin(), highs.end());
            painter->drawPolygon(lows + highs);
        }
    });
}

void BrokenBand::drawSeries(QPainter* painter, const QwtScaleMap& x_map, const QwtScaleMap& y_map,
                            const QRectF& canvas, int from, int to) const {
    for_each_run(*this, from, to, [&](int first, int last) {
        QwtPlotIntervalCurve::drawSeries(painter, x_map, y_map, canvas, first, last);
    });
}

QRectF BrokenBand::boundingRect() const {
    Extent extent;
    for (int index = 0; index < static_cast<int>(dataSize()); ++index) {
        if (const QwtIntervalSample span = sample(index); is_drawable(span)) {
            extent.add(span.value, span.interval.minValue());
            extent.add(span.value, span.interval.maxValue());
        }
    }
    return extent.rect();
}

}  // namespace monro::ui
