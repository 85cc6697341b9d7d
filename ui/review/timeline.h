#pragma once

#include "core/store/session_view.h"

#include <QWidget>

class QComboBox;
class QLabel;

namespace monro::ui {

class TimePlot;

/// Stacked waves and trends of one session, sharing a span and a cursor.
class Timeline final : public QWidget {
public:
    Timeline();

    /// `view` is borrowed until the next call, and may be null. `marks` are tinted on the plots.
    void set_session(store::SessionView* view, store::StoredAnalysis analysis = {},
                     std::vector<Event> marks = {});
    /// Chooses the lanes afresh and shows the whole recording.
    void reset();
    void set_span(double from_s, double to_s);
    void zoom(double factor, double about_s);
    void set_cursor(double time_s);

    [[nodiscard]] double from_s() const { return from_s_; }
    [[nodiscard]] double to_s() const { return to_s_; }
    [[nodiscard]] double cursor_s() const { return cursor_s_; }

protected:
    void keyPressEvent(QKeyEvent* event) override;

private:
    struct Lane {
        QComboBox* choice;
        QLabel* readout;
        QLabel* summary;
        TimePlot* plot;
    };

    /// A lane's choice lists the channels, then the trends. Null for a channel.
    [[nodiscard]] const Quantity* trend_of(const Lane& lane) const;
    void draw(const Lane& lane);
    [[nodiscard]] QString readout(const Lane& lane) const;
    void pan(double by_s);

    store::SessionView* view_ = nullptr;
    store::StoredAnalysis analysis_;
    std::vector<Event> marks_;
    std::vector<Lane> lanes_;
    QLabel* position_;
    double from_s_ = 0;
    double to_s_ = 1;
    double cursor_s_ = 0;
};

}  // namespace monro::ui
