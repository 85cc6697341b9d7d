#include "ui/review/settings_dialog.h"

#include "core/signal/formula_key.h"
#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/stay_settings.h"
#include "ui/calibration/profile_menu.h"
#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/formula/formula_editor.h"
#include "ui/report/setting_text.h"
#include "ui/review/form_dialog.h"

#include <QApplication>
#include <QCheckBox>
#include <QComboBox>
#include <QFormLayout>
#include <QLabel>
#include <QLineEdit>
#include <QMenu>
#include <QPushButton>
#include <QScrollArea>

namespace monro::ui {
namespace {

QString setting_help(const dsp::SettingSpec& spec) {
    if (spec.key == dsp::kEvdProfileSetting) {
        return "Corrects ICP for a drain. One chosen here holds for the whole recording.";
    }
    const QString range =
        spec.max > spec.min ? QString(" From %1 to %2.").arg(spec.min).arg(spec.max) : "";
    return plain_message(to_qt(spec.explanation)) + range +
           " Default: " + setting_text(spec.key, spec.default_value) + ".";
}

/// The list of what is kept throughout is offered as a box beside each of the stay's settings.
std::vector<dsp::SettingSpec> offered_settings() {
    std::vector<dsp::SettingSpec> specs = dsp::setting_specs();
    std::erase_if(specs,
                  [](const dsp::SettingSpec& spec) { return spec.key == dsp::kFixedSetting; });
    return specs;
}

/// An editor for each of offered_settings().
class SettingsSheet final : public QWidget {
public:
    explicit SettingsSheet(const Settings& current) : form_(new QFormLayout(this)) {
        form_->setContentsMargins(0, 0, 6, 0);
        for (const dsp::SettingSpec& spec : offered_settings()) {
            QWidget* editor = make_editor(spec);
            editor->setObjectName(to_qt(spec.key));
            editor->setAccessibleDescription(setting_help(spec));
            form_->addRow(setting_label(spec.key), dsp::is_stay_setting(spec.key)
                                                       ? with_throughout(spec.key, editor)
                                                       : editor);
        }
        show_with_formulas(current);
    }

    void show_with_formulas(const Settings& shown) {
        settings_ = formulas_in(shown);
        show_settings(shown);
    }

    [[nodiscard]] Settings settings() const {
        Settings fixed;
        for (const auto& [key, box] : throughout_) {
            if (box->isChecked()) {
                fixed[key] = settings_.at(key);
            }
        }
        Settings chosen = settings_;
        chosen[dsp::kFixedSetting] = dsp::fixed_by(fixed);
        return chosen;
    }

    /// An absent key gets its default.
    void show_settings(const Settings& shown) {
        for (const dsp::SettingSpec& spec : offered_settings()) {
            set(spec.key, shown.contains(spec.key) ? shown.at(spec.key) : spec.default_value);
        }
        const auto fixed = shown.find(dsp::kFixedSetting);
        for (const auto& [key, box] : throughout_) {
            box->setChecked(fixed != shown.end() && fixed->second.find(key) != std::string::npos);
        }
    }

    void filter(const QString& words) {
        for (int row = 0; const dsp::SettingSpec& spec : offered_settings()) {
            const QString searched = to_qt(spec.label + " " + spec.key + " " + spec.explanation);
            form_->setRowVisible(row++, searched.contains(words.trimmed(), Qt::CaseInsensitive));
        }
    }

private:
    void set(const std::string& key, const std::string& value) {
        auto* editor = findChild<QWidget*>(to_qt(key));
        if (auto* line = qobject_cast<QLineEdit*>(editor)) {
            line->setText(to_qt(value));
        } else if (auto* box = qobject_cast<QComboBox*>(editor)) {
            box->setCurrentText(to_qt(value));
        } else if (auto* button = qobject_cast<QPushButton*>(editor)) {
            button->setText(setting_text(key, value).replace("&", "&&"));
        }
        settings_[key] = value;
    }

    QWidget* with_throughout(const std::string& key, QWidget* editor) {
        auto* box = throughout_[key] = new QCheckBox("Throughout");
        box->setObjectName(to_qt(key) + " throughout");
        box->setAccessibleDescription(
            "Keeps this value for the whole recording. Otherwise it holds only until staff changed "
            "it "
            "during the stay.");
        auto* both = new QWidget;
        auto* row = new QHBoxLayout(both);
        row->setContentsMargins(0, 0, 0, 0);
        row->addWidget(editor, 1);
        row->addWidget(box);
        return both;
    }

    QWidget* make_editor(const dsp::SettingSpec& spec) {
        const auto store = [this, key = spec.key](const QString& text) {
            settings_[key] = text.trimmed().toStdString();
            if (throughout_.contains(key)) {
                throughout_.at(key)->setChecked(true);
            }
        };
        if (spec.key == dsp::kEvdProfileSetting) {
            return make_profile_button();
        }
        if (spec.choices.empty()) {
            auto* line = new QLineEdit;
            // A setting may hold a whole fitted model.
            line->setMaxLength(std::numeric_limits<int>::max());
            connect(line, &QLineEdit::textChanged, this, store);
            return line;
        }
        auto* box = new QComboBox;
        for (const std::string& choice : spec.choices) {
            box->addItem(to_qt(choice));
        }
        connect(box, &QComboBox::currentTextChanged, this, store);
        return box;
    }

    QWidget* make_profile_button() {
        auto* button = new QPushButton;
        auto* menu = new QMenu(button);
        button->setAutoDefault(false);
        button->setMenu(menu);
        connect(menu, &QMenu::aboutToShow, this, [this, menu] {
            menu->clear();
            add_profile_choices(*menu, settings_[dsp::kEvdProfileSetting],
                                [this](const std::string& json) {
                                    set(dsp::kEvdProfileSetting, json);
                                    set(dsp::kEvdFollowEventsSetting, "0");
                                });
        });
        return button;
    }

    QFormLayout* form_;
    Settings settings_;
    std::map<std::string, QCheckBox*> throughout_;
};

}  // namespace

std::optional<Settings> ask_analysis_settings(QWidget* parent, const Settings& current,
                                              const SettingsWords& words) {
    FormDialog dialog(parent, words.title);
    dialog.resize(640, 560);
    auto* search = new QLineEdit;
    auto* sheet = new SettingsSheet(current);
    search->setObjectName("setting filter");
    QObject::connect(search, &QLineEdit::textChanged, sheet, &SettingsSheet::filter);
    auto* top = new QHBoxLayout;
    top->addWidget(search, 1);
    top->addWidget(make_button("&Defaults", [sheet] { sheet->show_settings({}); }));
    top->addWidget(make_button("Formulas and sets…", [&dialog, sheet] {
        edit_formulas(&dialog, sheet->settings(), {}, "OK", [sheet](const FormulaEditor& editor) {
            sheet->show_with_formulas(editor.settings());
        });
    }));
    dialog.form().addRow(make_buddy("&Find", search), top);
    auto* scroll = new QScrollArea;
    scroll->setWidgetResizable(true);
    scroll->setFocusPolicy(Qt::NoFocus);
    scroll->setWidget(sheet);
    dialog.form().addRow(scroll);
    QLabel* help = make_paragraph(words.hint, Look::Muted);
    help->setMinimumHeight(2 * help->fontMetrics().lineSpacing());
    dialog.form().addRow(help);
    QObject::connect(qApp, &QApplication::focusChanged, help,
                     [help, sheet](QWidget*, QWidget* now) {
                         if (now != nullptr && sheet->isAncestorOf(now)) {
                             help->setText(now->accessibleDescription());
                         }
                     });
    const bool accepted =
        dialog.run(words.verb, [sheet] { (void)dsp::complete_settings(sheet->settings()); });
    return accepted ? std::optional(sheet->settings()) : std::nullopt;
}

}  // namespace monro::ui
