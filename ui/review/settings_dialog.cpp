#include "ui/review/settings_dialog.h"

#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/catalogue.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"

#include <QComboBox>
#include <QDialog>
#include <QFormLayout>
#include <QLabel>
#include <QLineEdit>
#include <QPushButton>
#include <QScrollArea>

namespace monro::ui {
namespace {

QWidget* profile_editor(std::string& json) {
    auto* box = new QComboBox;
    if (!json.empty()) {
        box->addItem(to_qt(dsp::profile_title(json)), to_qt(json));
    }
    box->addItem("No correction", QString());
    for (const std::string& name : dsp::builtin_profile_names()) {
        box->addItem(to_qt(name), to_qt(dsp::load_profile_json(name)));
    }
    QObject::connect(box, &QComboBox::currentIndexChanged,
                     [box, &json] { json = box->currentData().toString().toStdString(); });
    return box;
}

// The editor keeps `value` up to date.
QWidget* setting_editor(const dsp::SettingSpec& spec, std::string& value) {
    const auto store = [&value](const QString& text) { value = text.toStdString(); };
    if (spec.key == dsp::kEvdProfileSetting) {
        return profile_editor(value);
    }
    if (spec.choices.empty()) {
        auto* line = new QLineEdit(to_qt(value));
        QObject::connect(line, &QLineEdit::textChanged, store);
        return line;
    }
    auto* box = new QComboBox;
    for (const std::string& choice : spec.choices) {
        box->addItem(to_qt(choice));
    }
    box->setCurrentText(to_qt(value));
    QObject::connect(box, &QComboBox::currentTextChanged, store);
    return box;
}

}  // namespace

std::optional<Settings> ask_analysis_settings(QWidget* parent, const Settings& current) {
    Settings settings;
    QDialog dialog(parent);
    dialog.setWindowTitle("Re-analyse");
    dialog.resize(640, 520);
    auto* sheet = new QWidget;
    auto* form = new QFormLayout(sheet);
    for (const dsp::SettingSpec& spec : dsp::setting_specs()) {
        std::string& value = settings[spec.key];
        value = current.contains(spec.key) ? current.at(spec.key) : spec.default_value;
        QWidget* editor = setting_editor(spec, value);
        editor->setObjectName(to_qt(spec.key));
        editor->setToolTip(to_qt(spec.explanation));
        form->addRow(to_qt(spec.label + (spec.unit.empty() ? "" : " (" + spec.unit + ")")), editor);
    }
    auto* scroll = new QScrollArea;
    scroll->setWidgetResizable(true);
    scroll->setWidget(sheet);
    QPushButton* analyse = make_button(
        "Analyse",
        [&] {
            (void)dsp::complete_settings(settings);
            dialog.accept();
        },
        Look::Primary);
    auto* buttons = new QHBoxLayout;
    buttons->addWidget(make_label("Earlier analyses are kept.", Look::Muted), 1);
    buttons->addWidget(make_button("Cancel", [&] { dialog.reject(); }));
    buttons->addWidget(analyse);
    auto* column = new QVBoxLayout(&dialog);
    column->addWidget(scroll);
    column->addLayout(buttons);
    analyse->setDefault(true);
    return dialog.exec() == QDialog::Accepted ? std::optional(settings) : std::nullopt;
}

}  // namespace monro::ui
