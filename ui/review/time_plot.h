#pragma once

#include "ui/plot/plot.h"

namespace monro::ui {

/// Time from the start of a recording: "26:03:07", or "0:00:01.25" with two decimals.
[[nodiscard]] QString elapsed_text(double time_s, int decimals = 0);

/// A plot against a recording's time. It reports the mouse, and its owner moves the span.
class TimePlot final : public Plot {
public:
    TimePlot();

    void set_span(double from_s, double to_s);
    /// Tints a period, until the next clear_periods().
    void add_period(double from_s, double to_s, Ink ink);
    void clear_periods() { periods_.clear(); }
    void set_cursor(double time_s);

    std::function<void(double time_s)> on_point;
    std::function<void(double by_s)> on_pan;
    std::function<void(double factor, double about_s)> on_zoom;

    [[nodiscard]] QSize sizeHint() const override { return {360, 80}; }
    bool eventFilter(QObject* watched, QEvent* event) override;
    void drawCanvas(QPainter* painter) override;

private:
    struct Period {
        double from_s;
        double to_s;
        Ink ink;
    };

    std::vector<Period> periods_;
    double cursor_s_ = -1;
    double grabbed_s_ = 0;
};

}  // namespace monro::ui
