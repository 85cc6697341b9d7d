#include "ui/review/settings_dialog.h"

#include "dsp/evd/profile_setting.h"
#include "dsp/pipeline/catalogue.h"
#include "ui/calibration/profile_menu.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/report/setting_text.h"
#include "ui/review/form_dialog.h"

#include <QApplication>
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
    return to_qt(spec.explanation) + range +
           " Default: " + setting_text(spec.key, spec.default_value) + ".";
}

/// An editor for each setting, in the order of setting_specs().
class SettingsSheet final : public QWidget {
public:
    explicit SettingsSheet(const Settings& current) : form_(new QFormLayout(this)) {
        form_->setContentsMargins(0, 0, 6, 0);
        for (const dsp::SettingSpec& spec : dsp::setting_specs()) {
            QWidget* editor = make_editor(spec);
            editor->setObjectName(to_qt(spec.key));
            editor->setAccessibleDescription(setting_help(spec));
            form_->addRow(setting_label(spec.key), editor);
        }
        show_settings(current);
    }

    [[nodiscard]] const Settings& settings() const { return settings_; }

    /// An absent key gets its default.
    void show_settings(const Settings& shown) {
        for (const dsp::SettingSpec& spec : dsp::setting_specs()) {
            set(spec.key, shown.contains(spec.key) ? shown.at(spec.key) : spec.default_value);
        }
    }

    void filter(const QString& words) {
        for (int row = 0; const dsp::SettingSpec& spec : dsp::setting_specs()) {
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

    QWidget* make_editor(const dsp::SettingSpec& spec) {
        const auto store = [this, key = spec.key](const QString& text) {
            settings_[key] = text.trimmed().toStdString();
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
};

}  // namespace

std::optional<Settings> ask_analysis_settings(QWidget* parent, const Settings& current) {
    FormDialog dialog(parent, "Re-analyse");
    dialog.resize(640, 560);
    auto* search = new QLineEdit;
    auto* sheet = new SettingsSheet(current);
    search->setObjectName("setting filter");
    QObject::connect(search, &QLineEdit::textChanged, sheet, &SettingsSheet::filter);
    auto* top = new QHBoxLayout;
    top->addWidget(search, 1);
    top->addWidget(make_button("&Defaults", [sheet] { sheet->show_settings({}); }));
    dialog.form().addRow(make_buddy("&Find", search), top);
    auto* scroll = new QScrollArea;
    scroll->setWidgetResizable(true);
    scroll->setFocusPolicy(Qt::NoFocus);
    scroll->setWidget(sheet);
    dialog.form().addRow(scroll);
    QLabel* help = make_paragraph("Earlier analyses are kept.", Look::Muted);
    help->setMinimumHeight(2 * help->fontMetrics().lineSpacing());
    dialog.form().addRow(help);
    QObject::connect(qApp, &QApplication::focusChanged, help,
                     [help, sheet](QWidget*, QWidget* now) {
                         if (now != nullptr && now->parent() == sheet) {
                             help->setText(now->accessibleDescription());
                         }
                     });
    const bool accepted =
        dialog.run("Analyse", [sheet] { (void)dsp::complete_settings(sheet->settings()); });
    return accepted ? std::optional(sheet->settings()) : std::nullopt;
}

}  // namespace monro::ui
