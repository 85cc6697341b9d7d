#include "ui/plot/plot.h"

#include "ui/plot/broken_items.h"
#include "ui/plot/picture.h"

#include <QContextMenuEvent>
#include <QMenu>
#include <QPainter>
#include <qwt_plot_canvas.h>
#include <qwt_plot_grid.h>
#include <qwt_plot_layout.h>
#include <qwt_plot_legenditem.h>
#include <qwt_plot_marker.h>
#include <qwt_plot_renderer.h>
#include <qwt_scale_engine.h>
#include <qwt_scale_widget.h>
#include <qwt_symbol.h>
#include <qwt_text.h>

namespace monro::ui {
namespace {

constexpr int kPlotTextPixels = 11;

QwtText plot_text(const QString& words) {
    QwtText text(words, QwtText::PlainText);
    text.setFont(text_font(kPlotTextPixels));
    return text;
}

QColor with_alpha(QColor base, int alpha) {
    base.setAlpha(alpha);
    return base;
}

void colour_label(QwtPlotMarker& marker, const QColor& ink) {
    QwtText label = marker.label();
    label.setColor(ink);
    marker.setLabel(label);
}

void style_curve(QwtPlotCurve& curve, Stroke stroke, const QColor& ink) {
    if (stroke == Stroke::Dots) {
        curve.setStyle(QwtPlotCurve::NoCurve);
        curve.setSymbol(new QwtSymbol(QwtSymbol::Ellipse, with_alpha(ink, 190), Qt::NoPen, {5, 5}));
        curve.setLegendAttribute(QwtPlotCurve::LegendShowSymbol);
        return;
    }
    if (stroke == Stroke::Steps || stroke == Stroke::Sticks) {
        curve.setStyle(stroke == Stroke::Steps ? QwtPlotCurve::Steps : QwtPlotCurve::Sticks);
    }
    // Qt draws lines of one pixel many times faster than wider ones.
    const bool thin = stroke == Stroke::Thin || stroke == Stroke::Envelope;
    const double width = thin ? 1 : (stroke == Stroke::Thick ? 2.2 : 1.5);
    curve.setPen(ink, width, stroke == Stroke::Dashed ? Qt::DashLine : Qt::SolidLine);
    curve.setLegendAttribute(QwtPlotCurve::LegendShowLine);
    curve.setLegendIconSize({16, 8});
}

}  // namespace

class Plot::Legend : public QwtPlotLegendItem {
public:
    Legend() {
        setFont(text_font(kPlotTextPixels));
        setAlignmentInCanvas(Qt::AlignTop | Qt::AlignRight);
        setBorderPen(Qt::NoPen);
        setMaxColumns(3);
        setMargin(0);
        setOffsetInCanvas(Qt::Horizontal, 4);
        setOffsetInCanvas(Qt::Vertical, 1);
        setSpacing(6);
        setItemMargin(0);
    }
};

class Plot::Message : public QwtPlotItem {
public:
    Message() { setZ(200); }

    void draw(QPainter* painter, const QwtScaleMap& /*x_map*/, const QwtScaleMap& /*y_map*/,
              const QRectF& canvas) const override {
        painter->setPen(ink);
        painter->setFont(text_font(13));
        painter->drawText(canvas.adjusted(8, 0, -8, 0), Qt::AlignCenter | Qt::TextWordWrap, words);
    }

    QString words;
    QColor ink;
};

Plot::Plot(const QString& x_title, const QString& y_title)
    : grid_(new QwtPlotGrid), legend_(new Legend), message_(new Message) {
    auto* surface = static_cast<QwtPlotCanvas*>(canvas());
    surface->setFrameStyle(QFrame::NoFrame);
    surface->setPaintAttribute(QwtPlotCanvas::HackStyledBackground, false);
    surface->setCursor(Qt::ArrowCursor);
    plotLayout()->setAlignCanvasToScales(true);
    for (int axis = 0; axis < QwtAxis::AxisPositions; ++axis) {
        setAxisFont(axis, text_font(kPlotTextPixels));
        setAxisMaxMinor(axis, 0);
        setAxisMaxMajor(axis, 6);
        axisWidget(axis)->setMargin(0);
        axisScaleDraw(axis)->enableComponent(QwtAbstractScaleDraw::Backbone, false);
        axisScaleDraw(axis)->setTickLength(QwtScaleDiv::MajorTick, 3);
        axisScaleDraw(axis)->setTickLength(QwtScaleDiv::MediumTick, 2);
        axisScaleDraw(axis)->setTickLength(QwtScaleDiv::MinorTick, 2);
    }
    set_titles(x_title, y_title);
    grid_->attach(this);
    legend_->attach(this);
    message_->attach(this);
    connect(&Theme::instance(), &Theme::changed, this, [this] {
        restyle();
        replot();
    });
    restyle();
}

void Plot::set_titles(const QString& x_title, const QString& y_title) {
    setAxisTitle(QwtAxis::XBottom, plot_text(x_title));
    setAxisTitle(QwtAxis::YLeft, plot_text(y_title));
}

QwtPlotCurve* Plot::add_curve(const QString& title, Ink ink, Stroke stroke) {
    auto* curve = stroke == Stroke::Envelope ? new EnvelopeCurve(plot_text(title))
                                             : new BrokenCurve(plot_text(title));
    curve->setItemAttribute(QwtPlotItem::Legend, !title.isEmpty());
    curve->setRenderHint(QwtPlotItem::RenderAntialiased, stroke != Stroke::Envelope);
    adopt(curve, [=, this] { style_curve(*curve, stroke, colour_of(ink)); });
    return curve;
}

QwtPlotCurve* Plot::add_curve(const QString& title, Ink ink, Stroke stroke,
                              std::span<const double> x, std::span<const double> y) {
    QwtPlotCurve* curve = add_curve(title, ink, stroke);
    set_samples(curve, x, y);
    return curve;
}

QwtPlotIntervalCurve* Plot::add_band(const QString& title, Ink ink) {
    auto* band = new BrokenBand(plot_text(title));
    band->setItemAttribute(QwtPlotItem::Legend, !title.isEmpty());
    band->setPen(QPen(Qt::NoPen));
    adopt(band, [=, this] { band->setBrush(with_alpha(colour_of(ink), 55)); });
    return band;
}

QwtPlotMarker* Plot::add_rule(Qt::Orientation orientation, double at, Ink ink,
                              const QString& label) {
    auto* rule = new QwtPlotMarker;
    const bool level = orientation == Qt::Horizontal;
    rule->setLineStyle(level ? QwtPlotMarker::HLine : QwtPlotMarker::VLine);
    rule->setValue(level ? 0 : at, level ? at : 0);
    rule->setLabel(plot_text(label));
    rule->setLabelAlignment(level ? Qt::AlignLeft | Qt::AlignTop
                                  : Qt::AlignRight | Qt::AlignBottom);
    adopt(rule, [=, this] {
        rule->setLinePen(with_alpha(colour_of(ink), 170), 1, Qt::DashLine);
        colour_label(*rule, colour_of(ink));
    });
    return rule;
}

QwtPlotMarker* Plot::add_point(double x, double y, Ink ink, const QString& label) {
    auto* point = new QwtPlotMarker;
    point->setValue(x, y);
    point->setRenderHint(QwtPlotItem::RenderAntialiased);
    point->setLabel(plot_text(label));
    point->setLabelAlignment(Qt::AlignTop);
    adopt(point, [=, this] {
        point->setSymbol(new QwtSymbol(QwtSymbol::Ellipse, colour_of(ink), Qt::NoPen, {7, 7}));
        colour_label(*point, colour_of(ink));
    });
    return point;
}

void Plot::adopt(QwtPlotItem* item, std::function<void()> restyle) {
    restyle();
    item->attach(this);
    items_.push_back({item, std::move(restyle)});
}

void Plot::clear() {
    for (const Styled& styled : items_) {
        styled.item->detach();
        delete styled.item;
    }
    items_.clear();
    set_message({});
}

void Plot::set_message(const QString& message) {
    message_->words = message;
}

void Plot::set_legend_corner(Qt::Alignment corner) {
    legend_->setAlignmentInCanvas(corner);
}

void Plot::set_legend_above() {
    legend_->setMaxColumns(0);
    plotLayout()->setAlignCanvasToScale(QwtAxis::XTop, false);
    plotLayout()->setCanvasMargin(2 * kPlotTextPixels, QwtAxis::XTop);
}

void Plot::set_logarithmic(QwtAxisId axis) {
    setAxisScaleEngine(axis, new QwtLogScaleEngine);
    setAxisMaxMinor(axis, 9);
}

void Plot::fix_theme(ThemeName theme) {
    fixed_theme_ = theme;
    restyle();
}

QColor Plot::colour_of(Ink ink) const {
    return fixed_theme_ ? colour(ink, *fixed_theme_) : colour(ink);
}

void Plot::restyle() {
    QPalette inks = palette();
    inks.setColor(QPalette::Window, colour_of(Ink::Background));
    inks.setColor(QPalette::WindowText, colour_of(Ink::Muted));
    inks.setColor(QPalette::Text, colour_of(Ink::Muted));
    setPalette(inks);
    for (int axis = 0; axis < QwtAxis::AxisPositions; ++axis) {
        axisWidget(axis)->setPalette(inks);
    }
    setCanvasBackground(colour_of(Ink::Panel));
    grid_->setMajorPen(colour_of(Ink::Grid));
    legend_->setTextPen(colour_of(Ink::Text));
    legend_->setBackgroundBrush(with_alpha(colour_of(Ink::Panel), 110));
    message_->ink = colour_of(Ink::Muted);
    for (const Styled& styled : items_) {
        styled.restyle();
    }
}

void Plot::render_to(QPainter& painter, const QRectF& area) {
    updateAxes();
    painter.fillRect(area, colour_of(Ink::Background));
    QwtPlotRenderer renderer;
    renderer.setDiscardFlag(QwtPlotRenderer::DiscardBackground);
    renderer.render(this, &painter, area);
}

void Plot::render_in_theme(QPainter& painter, const QRectF& area, ThemeName theme) {
    const std::optional<ThemeName> before = fixed_theme_;
    fix_theme(theme);
    render_to(painter, area);
    fixed_theme_ = before;
    restyle();
}

void Plot::save_picture(const std::filesystem::path& path) {
    const QRect area(QPoint(), size().expandedTo({640, 240}));
    save_drawing(path, area.size(), [&](QPainter& painter) { render_to(painter, area); });
}

void Plot::contextMenuEvent(QContextMenuEvent* event) {
    QMenu menu(this);
    menu.addAction("Save as PNG or SVG…", [this] { ask_to_save_plots(*this); });
    menu.exec(event->globalPos());
}

void set_samples(QwtPlotCurve* curve, std::span<const double> x, std::span<const double> y) {
    curve->setSamples(x.data(), y.data(), static_cast<int>(std::min(x.size(), y.size())));
}

void set_samples(QwtPlotIntervalCurve* band, std::span<const double> x, std::span<const double> low,
                 std::span<const double> high) {
    QVector<QwtIntervalSample> samples;
    for (std::size_t i = 0; i < std::min({x.size(), low.size(), high.size()}); ++i) {
        samples.emplace_back(x[i], low[i], high[i]);
    }
    band->setSamples(samples);
}

}  // namespace monro::ui
