#pragma once

#include "ui/review/lane.h"

namespace monro::ui {

/// Stacked waves and trends of one session, sharing a span, a cursor and a selection.
class Timeline final : public QWidget {
public:
    static constexpr int kMostLanes = 6;

    Timeline();

    /// `view` is borrowed until the next call, and may be null. `marks` are tinted on the plots.
    void set_session(const store::SessionView* view, store::StoredAnalysis analysis = {},
                     std::vector<Event> marks = {});
    /// Draws another analysis's trends too.
    void compare_with(std::optional<store::StoredAnalysis> other);
    /// What must be read to draw it as it stands.
    [[nodiscard]] TimelineSheet blank_sheet() const;
    /// Whether nothing has moved since a sheet was asked for.
    [[nodiscard]] bool still_wants(const TimelineSheet& sheet) const {
        return sheet.number == changes_;
    }
    /// Shows what another thread has read with the view that it now has. It touches no disk.
    void follow(TimelineSheet sheet, const std::optional<store::Outline>& overview,
                std::vector<Event> marks);
    /// Shows the whole recording, in lanes that are chosen afresh where `kept` names none.
    void reset(const PlotChoice& kept);
    /// Puts a wave or a trend into the lowest plot, unless it is shown or there is none such.
    void show_signal(const std::string& name);
    [[nodiscard]] PlotChoice plot_choice() const;
    /// From the top.
    [[nodiscard]] std::vector<Quantity> shown_quantities() const;
    void set_axes(AxisRanges axes);
    void set_lane_count(int count);
    [[nodiscard]] int lane_count() const { return lane_count_; }
    void set_clock(const Clock& clock);
    [[nodiscard]] const Clock& clock() const { return scene_.clock; }
    /// Makes a drag select rather than pan, for a screen without keys.
    void set_drag_selects(bool selects);

    void set_span(double from_s, double to_s);
    void zoom(double factor, double about_s);
    void set_cursor(double time_s);
    /// Moves the span too, if the time is out of sight.
    void go_to(double time_s);
    /// Fills the plots with the beat at the cursor, or with the one before (-1) or after it (1).
    void show_beat(int step = 0);
    /// In either order. Equal times clear the selection.
    void select(double from_s, double to_s);

    [[nodiscard]] double from_s() const { return scene_.span.from_s; }
    [[nodiscard]] double to_s() const { return scene_.span.to_s; }
    [[nodiscard]] double end_s() const { return scene_.view != nullptr ? scene_.view->end_s() : 0; }
    [[nodiscard]] double cursor_s() const { return scene_.cursor_s; }
    [[nodiscard]] bool has_selection() const { return selection_.length_s() > 0; }
    /// The selection, or without one the span that is shown.
    [[nodiscard]] Period selected() const { return has_selection() ? selection_ : scene_.span; }

protected:
    void keyPressEvent(QKeyEvent* event) override;
    void paintEvent(QPaintEvent* event) override;
    bool eventFilter(QObject* watched, QEvent* event) override;

private:
    void add_lane();
    void redraw() { set_span(from_s(), to_s()); }
    void draw(TimelineSheet sheet);
    void redraw_all();
    void draw_overview(const std::optional<store::Outline>& overview);
    void activate(std::size_t lane);
    bool move_by_key(int key, bool shifted);
    bool select_by_key(const QKeyEvent& event);
    [[nodiscard]] std::span<Lane* const> shown_lanes() const;
    [[nodiscard]] QString position_text() const;

    Scene scene_;
    Period selection_;
    std::vector<Lane*> lanes_;
    int lane_count_ = 5;
    int fitted_width_ = 0;
    int changes_ = 0;
    bool drag_selects_ = false;
    /// Its beat or its explanation is shown below the plots.
    std::size_t active_ = 0;
    TimePlot* overview_;
    QLabel* position_;
    QLabel* details_;
};

}  // namespace monro::ui
