#pragma once

#include "ui/common/theme.h"

#include <qwt_plot.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <vector>

class QwtPlotCurve;
class QwtPlotGrid;
class QwtPlotIntervalCurve;
class QwtPlotMarker;

namespace monro::ui {

/// Envelope takes the points in pairs, the lowest and highest value at an x, and fills between
/// them.
enum class Stroke : std::uint8_t { Line, Thick, Thin, Dashed, Dots, Steps, Sticks, Envelope };

/// A Qwt plot that follows the theme and saves itself as PNG or SVG from its context menu.
/// Items belong to the plot. Call replot() after changing them.
class Plot : public QwtPlot {
public:
    /// The titles carry the units: "Time (s)". An empty one takes no room.
    explicit Plot(const QString& x_title = {}, const QString& y_title = {});
    void set_titles(const QString& x_title, const QString& y_title);

    /// A curve that breaks at NaN. One with a title is listed in a legend inside the canvas.
    QwtPlotCurve* add_curve(const QString& title, Ink ink, Stroke stroke = Stroke::Line);
    QwtPlotCurve* add_curve(const QString& title, Ink ink, Stroke stroke, std::span<const double> x,
                            std::span<const double> y);
    /// A translucent band between two curves.
    QwtPlotIntervalCurve* add_band(const QString& title, Ink ink);
    /// A dashed line across the canvas at a y (Qt::Horizontal) or an x (Qt::Vertical).
    QwtPlotMarker* add_rule(Qt::Orientation orientation, double at, Ink ink,
                            const QString& label = {});
    /// A dot with a label above it.
    QwtPlotMarker* add_point(double x, double y, Ink ink, const QString& label = {});
    /// Deletes everything that the add_ functions made, and the message.
    void clear();

    /// Text in the middle of the canvas, such as why it is empty.
    void set_message(const QString& message);
    void set_legend_corner(Qt::Alignment corner);
    /// Gives the legend a row of its own above the scale, where no curve can lie under it.
    void set_legend_above();
    void set_logarithmic(QwtAxisId axis);
    /// Keeps the plot in one theme, such as Print for a document.
    void fix_theme(ThemeName theme);
    [[nodiscard]] QColor colour_of(Ink ink) const;

    /// Draws the plot into part of a page.
    virtual void render_to(QPainter& painter, const QRectF& area);
    void render_in_theme(QPainter& painter, const QRectF& area, ThemeName theme);
    /// PNG or SVG, by the extension. Throws Error.
    void save_picture(const std::filesystem::path& path);

    [[nodiscard]] QSize sizeHint() const override { return {360, 220}; }
    [[nodiscard]] QSize minimumSizeHint() const override { return {120, 60}; }

protected:
    void contextMenuEvent(QContextMenuEvent* event) override;

private:
    struct Styled {
        QwtPlotItem* item;
        std::function<void()> restyle;
    };
    class Legend;
    class Message;

    void adopt(QwtPlotItem* item, std::function<void()> restyle);
    void restyle();

    std::optional<ThemeName> fixed_theme_;
    QwtPlotGrid* grid_;
    Legend* legend_;
    Message* message_;
    std::vector<Styled> items_;
};

void set_samples(QwtPlotCurve* curve, std::span<const double> x, std::span<const double> y);
/// The band breaks where a limit is NaN.
void set_samples(QwtPlotIntervalCurve* band, std::span<const double> x, std::span<const double> low,
                 std::span<const double> high);

}  // namespace monro::ui
