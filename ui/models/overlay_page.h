#pragma once

#include "ui/models/page_parts.h"

class QComboBox;

namespace monro::ui {

/// The live overlay: the model's trend, wave and pulse over the measured ones, and its parameters.
class OverlayPage final : public QWidget {
public:
    explicit OverlayPage(Monitor& monitor);

private:
    void add_entries(QVBoxLayout* column);
    void refresh();
    void show_parameters(const Figure& figure);
    void draw_trend(const MonitorStatus& status);
    void draw_wave(const MonitorStatus& status, const Figure& figure);
    void draw_pulse(const Figure& figure);

    Monitor& monitor_;
    QLabel* source_;
    QLabel* verdict_;
    QLabel* record_;
    QTableWidget* parameters_;
    QWidget* entries_;
    QComboBox* span_;
    Plot* trend_;
    Plot* wave_;
    Plot* pulse_;
};

}  // namespace monro::ui
