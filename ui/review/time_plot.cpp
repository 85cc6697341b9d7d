#include "ui/review/time_plot.h"

#include <QMouseEvent>
#include <QPainter>
#include <qwt_scale_draw.h>
#include <qwt_scale_map.h>
#include <qwt_scale_widget.h>
#include <qwt_text.h>

#include <cmath>

namespace monro::ui {
namespace {

class ElapsedScale final : public QwtScaleDraw {
public:
    ElapsedScale() {
        enableComponent(Backbone, false);
        setTickLength(QwtScaleDiv::MajorTick, 3);
    }
    [[nodiscard]] QwtText label(double time_s) const override {
        return elapsed_text(time_s, scaleDiv().range() <= 4 ? 2 : 0);
    }
};

double tick_step_s(double span_s) {
    for (const double step_s : {0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0,
                                600.0, 1800.0, 3600.0, 7200.0, 21600.0, 43200.0}) {
        if (span_s <= 8 * step_s) {
            return step_s;
        }
    }
    return 86400 * std::ceil(span_s / 8 / 86400);
}

}  // namespace

QString elapsed_text(double time_s, int decimals) {
    const double scale = std::pow(10.0, decimals);
    const double rounded_s = std::round(std::fmax(time_s, 0.0) * scale) / scale;
    return QString("%1:%2:%3")
        .arg(std::floor(rounded_s / 3600), 0, 'f', 0)
        .arg(std::fmod(std::floor(rounded_s / 60), 60), 2, 'f', 0, '0')
        .arg(std::fmod(rounded_s, 60), decimals > 0 ? decimals + 3 : 2, 'f', decimals, '0');
}

TimePlot::TimePlot() {
    setAxisScaleDraw(QwtAxis::XBottom, new ElapsedScale);
    // Fixed margins line up the canvases of stacked plots.
    axisScaleDraw(QwtAxis::YLeft)->setMinimumExtent(52);
    axisWidget(QwtAxis::XBottom)->setMinBorderDist(34, 34);
    setAxisMaxMajor(QwtAxis::YLeft, 3);
}

void TimePlot::set_span(double from_s, double to_s) {
    const double step_s = tick_step_s(to_s - from_s);
    QList<double> ticks;
    for (double tick = std::ceil(from_s / step_s); tick * step_s <= to_s; ++tick) {
        ticks.append(tick * step_s);
    }
    setAxisScaleDiv(QwtAxis::XBottom, QwtScaleDiv(from_s, to_s, {}, {}, ticks));
}

void TimePlot::add_period(double from_s, double to_s, Ink ink) {
    periods_.push_back({from_s, to_s, ink});
}

void TimePlot::set_cursor(double time_s) {
    cursor_s_ = time_s;
    replot();
}

void TimePlot::drawCanvas(QPainter* painter) {
    Plot::drawCanvas(painter);
    const QwtScaleMap map = canvasMap(QwtAxis::XBottom);
    const auto fill = [&](double from_s, double to_s, QColor ink) {
        const double left = std::max(map.transform(from_s), -2.0);
        const double right = std::min<double>(map.transform(to_s), canvas()->width());
        if (right >= left) {
            ink.setAlpha(right - left > 2 ? 50 : 170);
            painter->fillRect(QRectF(left, 0, std::max(right - left, 1.0), canvas()->height()),
                              ink);
        }
    };
    for (const Period& period : periods_) {
        fill(period.from_s, period.to_s, colour_of(period.ink));
    }
    fill(cursor_s_, cursor_s_, colour_of(Ink::Text));
}

bool TimePlot::eventFilter(QObject* watched, QEvent* event) {
    const auto time_s = [&] {
        return invTransform(QwtAxis::XBottom,
                            static_cast<QSinglePointEvent*>(event)->position().x());
    };
    if (watched != canvas()) {
        return Plot::eventFilter(watched, event);
    }
    if (event->type() == QEvent::Wheel) {
        on_zoom(std::pow(0.997, static_cast<QWheelEvent*>(event)->angleDelta().y()), time_s());
        return true;
    }
    if (event->type() == QEvent::MouseButtonPress) {
        grabbed_s_ = time_s();
        on_point(grabbed_s_);
    } else if (event->type() == QEvent::MouseMove &&
               static_cast<QMouseEvent*>(event)->buttons().testFlag(Qt::LeftButton)) {
        on_pan(grabbed_s_ - time_s());
    }
    return Plot::eventFilter(watched, event);
}

}  // namespace monro::ui
