#pragma once

#include "ui/plot/time_text.h"
#include "ui/review/plot_choice.h"
#include "ui/review/shown_signal.h"
#include "ui/review/timeline_sheet.h"

class QLabel;

namespace monro::ui {

class TimePlot;

/// What the lanes of a timeline share.
struct Scene {
    const store::SessionView* view = nullptr;
    store::StoredAnalysis analysis;
    /// Its trends are drawn beside the analysis's own.
    std::optional<store::StoredAnalysis> other;
    /// Events, findings and gaps, in time order.
    std::vector<Event> marks;
    Period span{0, 1};
    double cursor_s = 0;
    Clock clock;
    AxisRanges axes;
};

/// One wave or trend of the timeline: its chooser, its plot and its value at the cursor.
class Lane final : public QWidget {
public:
    explicit Lane(const Scene& scene);

    [[nodiscard]] SignalChoice& choice() const { return *choice_; }
    [[nodiscard]] TimePlot& plot() const { return *plot_; }

    /// What it needs read.
    [[nodiscard]] LaneSheet blank_sheet() const;
    /// Of the scene's span and cursor. It touches no disk, and show_cursor() then repaints. Only
    /// the top lane names events.
    void draw(LaneSheet sheet, bool is_top);
    void show_cursor();
    /// The beat at the cursor and its features, or else what the signal means.
    [[nodiscard]] QString details() const;

protected:
    void resizeEvent(QResizeEvent* event) override;

private:
    /// `brief` stands for two lines of `text` in a low lane.
    void show_summary(const QString& text, const QString& brief);
    void draw_trend(const dsp::SessionSignal& signal);
    void draw_wave(const dsp::SessionSignal& signal);
    void draw_corrected(const dsp::SessionSignal& signal);
    /// After everything has been drawn.
    void set_scale(const dsp::SessionSignal& signal);
    void draw_beats(const dsp::SessionSignal& signal);
    void draw_marks(const dsp::SessionSignal& signal, bool is_top);
    [[nodiscard]] QString readout(const dsp::SessionSignal& signal) const;
    [[nodiscard]] int columns() const;

    const Scene& scene_;
    SignalChoice* choice_;
    QLabel* readout_;
    QLabel* summary_;
    TimePlot* plot_;
    QString summary_text_;
    QString brief_text_;
    LaneSheet sheet_;
    /// Where the cursor was for the sheet.
    double sheet_cursor_s_ = 0;
};

}  // namespace monro::ui
