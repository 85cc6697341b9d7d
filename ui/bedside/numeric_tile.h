#pragma once

#include "core/signal/results.h"
#include "ui/common/theme.h"

#include <QWidget>

namespace monro::ui {

/// A note within so many lines: whole if it can be, else without its advice in brackets, else with
/// its last causes counted, as in "line rings +1".
[[nodiscard]] QString fitted_note(const QString& note, const QFontMetrics& metrics, int width,
                                  int lines);

/// A number as large as its room allows, with its name and unit; or dashes and the reason.
class NumericTile : public QWidget {
public:
    /// `widest` is a text as wide as any that it will show, so that the digits keep their size.
    NumericTile(const QString& label, QString unit, Ink ink, QString widest);

    /// `detail`, such as the systolic and diastolic values, is shown where there is no note.
    void show_reading(const Reading& reading, int decimals, const QString& detail = {});
    /// The same for a value that is a word.
    void show_text(const QString& text, const Reading& reading, const QString& detail);
    /// From now on a note moves the detail to the corner, where a unit would be.
    void keep_detail() { keeps_detail_ = true; }
    void set_ink(Ink ink);
    /// `alarm` fills the tile with that colour.
    void show_limit(const QString& limit, std::optional<Ink> alarm);

protected:
    void paintEvent(QPaintEvent* event) override;
    /// Shows its tooltip, and any note that did not fit.
    void mousePressEvent(QMouseEvent* event) override;

private:
    QString unit_;
    Ink ink_;
    QString widest_;
    QString text_;
    QString note_;
    QString detail_;
    QString limit_;
    std::optional<Ink> alarm_;
    Ink note_ink_ = Ink::Muted;
    bool trusted_ = false;
    bool keeps_detail_ = false;
};

}  // namespace monro::ui
