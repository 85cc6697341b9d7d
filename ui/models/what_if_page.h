#pragma once

#include "core/model/csf/what_if.h"
#include "ui/models/page_parts.h"

class QCheckBox;
class QDoubleSpinBox;

namespace monro::ui {

/// The model's forecast for raising the head, draining a volume or changing a valve.
class WhatIfPage final : public QWidget {
public:
    explicit WhatIfPage(Monitor& monitor);

private:
    /// An optional valve.
    struct ValveFields {
        QCheckBox* present;
        QDoubleSpinBox* opening;
        QDoubleSpinBox* gravitational;

        [[nodiscard]] std::optional<model::Valve> valve() const;
    };

    QDoubleSpinBox* watched(QDoubleSpinBox* box);
    ValveFields add_valve(QVBoxLayout* column, const QString& title);
    void refresh();
    void show_forecast(const Figure& figure, const Points& past);

    Monitor& monitor_;
    QLabel* source_;
    QLabel* outcome_;
    QLabel* basis_;
    QDoubleSpinBox* head_now_;
    QDoubleSpinBox* head_;
    QDoubleSpinBox* drained_;
    ValveFields valve_now_{};
    ValveFields valve_{};
    Plot* plot_;
};

}  // namespace monro::ui
