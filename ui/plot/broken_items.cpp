#include "ui/plot/broken_items.h"

#include <QPainter>
#include <qwt_scale_map.h>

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
        QPolygonF shape;
        for (int low = first; low < last; low += 2) {
            shape.append(QwtScaleMap::transform(x_map, y_map, sample(low)));
        }
        for (int high = last; high > first; high -= 2) {
            shape.append(QwtScaleMap::transform(x_map, y_map, sample(high)));
        }
        if (shape.size() == 2) {
            painter->drawRect(QRectF(shape[1], shape[0] + QPointF(0.5, 0.5)));
        } else {
            painter->drawPolygon(shape);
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
