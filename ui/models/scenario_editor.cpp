#include "ui/models/scenario_editor.h"

#include "core/signal/byte_output.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"

#include <QComboBox>
#include <QDoubleSpinBox>
#include <QFileDialog>
#include <QHeaderView>
#include <QLabel>
#include <QPushButton>
#include <QTabWidget>
#include <QTableWidget>
#include <QVBoxLayout>

#include <algorithm>
#include <ostream>

namespace monro::ui {
namespace {

QString exact_text(double value) {
    return QString::number(value, 'g', 15);
}

}  // namespace

ScenarioEditor::ScenarioEditor(const std::string& first, const model::Model* only,
                               std::vector<std::string_view> hidden)
    : only_(only),
      hidden_(std::move(hidden)),
      choice_(new QComboBox),
      group_(new QComboBox),
      description_(make_paragraph({}, Look::Muted)),
      duration_(make_number_box(1, 0.001, 4e7, 3, "s")),
      sample_(make_number_box(1, 0.0001, 4e7, 4, "s")),
      parameters_(make_text_table("parameters", {"Parameter", "Value", "Meaning"}, 2, true)),
      events_(make_text_table("events", {"Time (s)", "Ramp (s)", "Parameter", "Value"}, 2, true)) {
    for (const std::string& builtin : model::builtin_scenarios()) {
        if (only == nullptr || model::load_scenario(builtin).model == only) {
            choice_->addItem(to_qt(builtin), to_qt(builtin));
        }
    }
    connect(choice_, &QComboBox::activated, this,
            [this] { choose(choice_->currentData().toString()); });
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    QHBoxLayout* top = add_widget_row(column, {});
    add_field(top, "S&cenario", choice_);
    top->setStretchFactor(choice_, 1);
    top->addWidget(make_button("O&pen…", [this] {
        choose(QFileDialog::getOpenFileName(this, "Open a scenario", {}, "*.json"));
    }));
    top->addWidget(make_button("Sa&ve…", [this] { save(); }));
    column->addWidget(description_);
    QHBoxLayout* times = add_widget_row(column, {});
    add_field(times, "&Lasts", duration_);
    add_field(times, "Ever&y", sample_);
    for (QDoubleSpinBox* box : {duration_, sample_}) {
        box->setStepType(QAbstractSpinBox::AdaptiveDecimalStepType);
        times->setStretchFactor(box, 1);
    }
    auto* tables = new QTabWidget;
    tables->addTab(make_parameters_page(), "Para&meters");
    tables->addTab(make_events_page(), "&Events");
    column->addWidget(tables, 1);
    load(first);
}

QWidget* ScenarioEditor::make_parameters_page() {
    auto* page = new QWidget;
    auto* column = new QVBoxLayout(page);
    column->setContentsMargins(0, 0, 0, 0);
    group_->setObjectName("Group of parameters");
    group_->setAccessibleName(group_->objectName());
    connect(group_, &QComboBox::currentIndexChanged, this, [this] { show_group(); });
    parameters_->setWordWrap(true);
    connect(parameters_->horizontalHeader(), &QHeaderView::sectionResized, parameters_,
            &QTableWidget::resizeRowsToContents, Qt::QueuedConnection);
    column->addWidget(group_);
    column->addWidget(parameters_, 1);
    return page;
}

void ScenarioEditor::show_group() {
    for (int row = 0; const model::ParameterSpec& spec : loaded_.model->parameters()) {
        parameters_->setRowHidden(row++, to_qt(spec.group) != group_->currentText() ||
                                             std::ranges::count(hidden_, spec.name) > 0);
    }
    parameters_->resizeRowsToContents();
    parameters_->scrollToTop();
}

QWidget* ScenarioEditor::make_events_page() {
    auto* page = new QWidget;
    auto* column = new QVBoxLayout(page);
    column->setContentsMargins(0, 0, 0, 0);
    column->addWidget(events_);
    const auto add = [this] {
        const int row = events_->rowCount();
        const QString parameter =
            parameters_->item(std::max(0, parameters_->currentRow()), 0)->text();
        set_table_row(events_, row, {"0", "0", parameter, ""});
        events_->setCurrentCell(row, 0);
        events_->setFocus();
    };
    add_widget_row(column,
                   {make_button("Add an event", add), make_button("Remove the event", [this] {
                        events_->removeRow(events_->currentRow());
                    })});
    return page;
}

void ScenarioEditor::choose(const QString& chosen) {
    if (chosen.isEmpty()) {
        return;
    }
    if (!attempt(window(), [&] { load(chosen.toStdString()); })) {
        choice_->setCurrentIndex(choice_->findData(loaded_name_));
    } else if (on_chosen) {
        attempt(window(), on_chosen);
    }
}

void ScenarioEditor::load(const std::string& source) {
    model::Scenario opened = model::load_scenario(source);
    if (only_ != nullptr && opened.model != only_) {
        throw Error(source + ": this page needs a scenario of the " + std::string(only_->name()) +
                    " model");
    }
    loaded_ = std::move(opened);
    loaded_name_ = to_qt(source);
    if (choice_->findData(loaded_name_) < 0) {
        choice_->addItem(name().left(24), loaded_name_);
    }
    choice_->setCurrentIndex(choice_->findData(loaded_name_));
    description_->setText(to_qt(loaded_.description).left(200));
    duration_->setValue(loaded_.duration_s);
    sample_->setValue(loaded_.sample_s);

    const std::vector<model::ParameterSpec> specs = loaded_.model->parameters();
    parameters_->setRowCount(0);
    const QSignalBlocker quiet(group_);
    group_->clear();
    for (const model::ParameterSpec& spec : specs) {
        const int row = parameters_->rowCount();
        set_table_row(parameters_, row,
                      {to_qt(spec.name), exact_text(loaded_.get(spec.name)), to_qt(spec.meaning)});
        if (group_->findText(to_qt(spec.group)) < 0) {
            group_->addItem(to_qt(spec.group));
        }
        for (const int column : {0, 2}) {
            QTableWidgetItem* fixed = parameters_->item(row, column);
            fixed->setFlags(Qt::ItemIsEnabled);
            fixed->setToolTip(
                QString("%1 (%2 to %3)").arg(to_qt(spec.meaning)).arg(spec.min).arg(spec.max));
        }
    }
    group_->setVisible(group_->count() > 1);
    show_group();
    events_->setRowCount(0);
    for (const model::Change& change : loaded_.changes) {
        set_table_row(events_, events_->rowCount(),
                      {exact_text(change.time_s), exact_text(change.ramp_s),
                       to_qt(specs[change.parameter].name), exact_text(change.value)});
    }
}

QString ScenarioEditor::name() const {
    return to_qt(to_path(loaded_name_).stem().string());
}

model::Scenario ScenarioEditor::scenario() const {
    model::Scenario edited = loaded_;
    edited.set_times(duration_->value(), sample_->value());
    for (int row = 0; row < parameters_->rowCount(); ++row) {
        const QString parameter = parameters_->item(row, 0)->text();
        edited.set(parameter.toStdString(),
                   table_number(parameters_, row, 1, "'" + parameter + "'"));
    }
    edited.changes.clear();
    for (int row = 0; row < events_->rowCount(); ++row) {
        try {
            edited.add_change(table_number(events_, row, 0, "its time"),
                              table_number(events_, row, 1, "its ramp"),
                              events_->item(row, 2)->text().trimmed().toStdString(),
                              table_number(events_, row, 3, "its value"));
        } catch (const Error& error) {
            throw Error("event " + std::to_string(row + 1) + ": " + error.what());
        }
    }
    return edited;
}

void ScenarioEditor::save() {
    const std::string json = model::to_json(scenario());
    const QString file = ask_where_to_save(this, "Save the scenario", name() + ".json", "*.json");
    if (!file.isEmpty()) {
        write_file(to_path(file), json);
    }
}

}  // namespace monro::ui
