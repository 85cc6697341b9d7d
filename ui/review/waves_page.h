#pragma once

#include "ui/review/timeline.h"

class QCheckBox;
class QPushButton;

namespace monro::ui {

class TimeEdit;

/// The timeline with its controls.
class WavesPage final : public QWidget {
public:
    WavesPage();

    [[nodiscard]] Timeline& timeline() const { return *timeline_; }
    /// Of the next session, before the timeline is given it.
    void set_recording_clock(const Clock& clock);
    /// Starts on a session that the timeline has just been given.
    void reset(const PlotChoice& kept);
    /// Offers to draw the trends of any other analysis too.
    void offer_others(const std::vector<store::StoredAnalysis>& analyses, std::int64_t shown);

    /// The user has made the selection side 0 (A) or 1 (B) of the comparison.
    std::function<void(std::size_t side)> on_set_side;
    /// The user has turned clock times on or off.
    std::function<void()> on_clock;

private:
    QLayout* make_span_bar();
    QLayout* make_selection_bar();
    /// After a press the keys go on moving the plots.
    QPushButton* add_button(QLayout& bar, const QString& text, const QString& meaning,
                            const std::function<void()>& act);
    void go_to_typed();
    void show_clock();

    Timeline* timeline_;
    QCheckBox* clock_;
    TimeEdit* go_to_;
    QComboBox* lanes_;
    QComboBox* other_;
    std::vector<store::StoredAnalysis> others_;
    Clock recording_clock_;
};

}  // namespace monro::ui
