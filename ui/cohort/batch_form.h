#pragma once

#include "ui/cohort/cohort_services.h"

#include <QWidget>

class QCheckBox;
class QComboBox;
class QDoubleSpinBox;

namespace monro::ui {

/// How a folder is to be analysed, in one row.
class BatchForm final : public QWidget {
public:
    BatchForm();

    [[nodiscard]] BatchChoices choices() const;

private:
    QComboBox* span_;
    QDoubleSpinBox* infusion_rate_;
    QCheckBox* join_;
    Settings settings_;
};

}  // namespace monro::ui
