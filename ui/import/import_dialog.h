#pragma once

#include "ui/import/preview.h"

#include <QDialog>

#include <functional>

class QComboBox;
class QDoubleSpinBox;
class QPushButton;
class QTableWidget;

namespace monro::ui {

class Plot;

/// Shows the start of each channel, and asks for the roles and any missing rate. It is embedded in
/// its workspace and is not modal.
class ImportDialog final : public QDialog {
public:
    /// The dialog is accepted once `import` returns, and stays if that throws.
    ImportDialog(Preview preview, const std::function<void(const ReadOptions&)>& import);

private:
    void list_channels();
    void draw();
    [[nodiscard]] ReadOptions chosen() const;

    Preview preview_;
    QDoubleSpinBox* rate_;
    QTableWidget* table_;
    std::vector<QComboBox*> roles_;
    Plot* plot_;
    QPushButton* import_;
};

}  // namespace monro::ui
