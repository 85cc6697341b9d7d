#include "core/signal/error.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/devices/dialogs.h"

#include <QComboBox>
#include <QDialog>
#include <QDoubleSpinBox>
#include <QFormLayout>
#include <QLabel>
#include <QPushButton>
#include <QTabWidget>

#include <array>

namespace monro::ui {
namespace {

class ScaleDialog final : public QDialog {
public:
    ScaleDialog(QWidget* parent, const BedEditor& editor, std::size_t device, const SignalRow& row)
        : QDialog(parent), editor_(editor), device_(device), row_(row) {
        setWindowTitle("Calibrate " + to_qt(row.signal));
        setObjectName("scale dialog");
        setMinimumWidth(560);
        unit_->setEditable(true);
        unit_->addItems({"mmHg", "cmH2O", "kPa", "cm/s", "mL/min", "%"});
        if (row.use.scale || !role_unit(row.use.role).empty()) {
            unit_->setCurrentText(
                to_qt(row.use.scale ? row.use.scale->unit : role_unit(row.use.role)));
        }
        methods_->addTab(make_points_page(), "&Two points");
        methods_->addTab(make_line_page(), "&Gain and offset");
        methods_->setCurrentIndex(row.rate_hz > 0 ? 0 : 1);
        QPushButton* const apply = make_button(
            "Apply",
            [this] {
                scale = chosen_scale();
                accept();
            },
            Look::Primary);
        auto* const buttons = new QHBoxLayout;
        buttons->addStretch();
        buttons->addWidget(make_button("Cancel", [this] { reject(); }));
        buttons->addWidget(apply);
        auto* const fields = new QFormLayout(this);
        fields->addRow("&Unit of the values", unit_);
        fields->addRow(methods_);
        fields->addRow(buttons);
        apply->setDefault(true);
    }

    std::optional<SignalScale> scale;

private:
    QWidget* make_points_page() {
        auto* const page = new QWidget;
        auto* const grid = new QGridLayout(page);
        grid->addWidget(
            make_paragraph("Apply a known, steady value. After two seconds, measure it. Then do "
                           "the same with a second value, far from the first.",
                           Look::Muted),
            0, 0, 1, 4);
        grid->setColumnStretch(3, 1);
        for (std::size_t i = 0; i < points_.size(); ++i) {
            const int line = static_cast<int>(i) + 1;
            QLabel* const label = make_label(QString("Value &%1").arg(line));
            QLabel* const reading = make_label("Not measured", Look::Muted);
            values_.at(i) = make_number_box(i == 0 ? 0 : 100, -1e5, 1e5, 2);
            values_.at(i)->setObjectName(QString("value %1").arg(line));
            label->setBuddy(values_.at(i));
            QPushButton* const measure =
                make_button(i == 0 ? "Measure &first" : "Measure &second", [this, i, reading] {
                    const KnownPoint& point =
                        points_.at(i).emplace(editor_.measure(device_, row_.signal));
                    reading->setText(QString("%1 ± %2 %3")
                                         .arg(point.reading, 0, 'g', 5)
                                         .arg(point.noise, 0, 'g', 2)
                                         .arg(to_qt(row_.unit)));
                    set_look(reading, Look::Plain);
                });
            grid->addWidget(label, line, 0);
            grid->addWidget(values_.at(i), line, 1);
            grid->addWidget(measure, line, 2);
            grid->addWidget(reading, line, 3);
        }
        return page;
    }

    QWidget* make_line_page() {
        const Calibration line = row_.use.scale ? row_.use.scale->line : Calibration();
        gain_ = make_number_box(line.gain, -1e7, 1e7, 8);
        offset_ = make_number_box(line.offset, -1e7, 1e7, 4);
        auto* const page = new QWidget;
        auto* const fields = new QFormLayout(page);
        fields->addRow(make_paragraph(
            "For an output whose scale is documented: value = gain × reading + offset.",
            Look::Muted));
        fields->addRow(row_.unit.empty() ? "G&ain" : "G&ain, per " + to_qt(row_.unit), gain_);
        fields->addRow("&Offset", offset_);
        return page;
    }

    [[nodiscard]] SignalScale chosen_scale() {
        const std::string unit = unit_->currentText().trimmed().toStdString();
        if (methods_->currentIndex() == 1) {
            if (gain_->value() == 0) {
                throw Error("The gain must not be 0.");
            }
            return {unit, {gain_->value(), offset_->value()}, "gain and offset were typed in"};
        }
        for (std::size_t i = 0; i < points_.size(); ++i) {
            if (!points_.at(i)) {
                throw Error("Measure both points first.");
            }
            points_.at(i)->value = values_.at(i)->value();
        }
        return editor_.scale_through(*points_[0], *points_[1], unit);
    }

    const BedEditor& editor_;
    std::size_t device_;
    SignalRow row_;
    QComboBox* unit_ = new QComboBox;
    QTabWidget* methods_ = new QTabWidget;
    std::array<QDoubleSpinBox*, 2> values_{};
    std::array<std::optional<KnownPoint>, 2> points_;
    QDoubleSpinBox* gain_ = nullptr;
    QDoubleSpinBox* offset_ = nullptr;
};

}  // namespace

std::optional<SignalScale> ask_scale(QWidget* parent, const BedEditor& editor, std::size_t device,
                                     const SignalRow& row) {
    ScaleDialog dialog(parent, editor, device, row);
    dialog.exec();
    return dialog.scale;
}

}  // namespace monro::ui
