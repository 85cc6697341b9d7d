#include "ui/cohort/batch_form.h"

#include "ui/common/tables.h"
#include "ui/common/widgets.h"
#include "ui/review/settings_dialog.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QPushButton>

namespace monro::ui {

BatchForm::BatchForm()
    : span_(new QComboBox),
      infusion_rate_(make_number_box(0, 0, 20, 2, "mL/min")),
      join_(new QCheckBox("&Join subfolders")) {
    span_->setEditable(true);
    span_->setInsertPolicy(QComboBox::NoInsert);
    span_->setCompleter(nullptr);
    span_->addItems({"whole", "before infusion", "before infusion or whole",
                     "10min before infusion", "baseline", "first 10min"});
    span_->setToolTip("The part of each recording to analyse. Any mark's name may be typed");
    infusion_rate_->setSpecialValueText("as marked");
    infusion_rate_->setToolTip(
        "For Rout and elastance, where only a note that begins 'infusion' marks the test");
    join_->setObjectName("join");
    join_->setToolTip("Reads each subfolder of consecutive files as one recording");
    auto* const row = new QHBoxLayout(this);
    row->setContentsMargins(0, 0, 0, 0);
    add_labelled(*row, "Span", span_);
    add_labelled(*row, "Infusion", infusion_rate_);
    row->addWidget(join_);
    row->addWidget(make_button("Settings…", [this] {
        const SettingsWords words{"Settings", "Use", "They apply when you next analyse a folder."};
        settings_ = ask_analysis_settings(this, settings_, words).value_or(settings_);
    }));
}

BatchChoices BatchForm::choices() const {
    const std::string span = span_->currentText().simplified().toStdString();
    return {settings_, join_->isChecked(), span == "whole" ? "" : span, infusion_rate_->value()};
}

}  // namespace monro::ui
