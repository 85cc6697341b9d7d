#include "ui/formula/formula_editor.h"

#include "core/signal/byte_output.h"
#include "core/signal/formula_key.h"
#include "core/signal/text.h"
#include "dsp/formula/setting_set.h"
#include "dsp/formula/syntax.h"
#include "dsp/formula/vocabulary.h"
#include "dsp/pipeline/catalogue.h"
#include "dsp/pipeline/stay_settings.h"
#include "ui/common/bedside_page.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"
#include "ui/formula/formula_preview.h"
#include "ui/formula/formula_text.h"
#include "ui/report/setting_text.h"
#include "ui/review/form_dialog.h"

#include <QBoxLayout>
#include <QFileDialog>
#include <QFormLayout>
#include <QLabel>
#include <QListWidget>
#include <QMenu>
#include <QPushButton>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr const char* kSetFilter = "Sets of formulas and settings (*.json)";
constexpr const char* kTypingHint = "Names complete as you type, and Ctrl+Space lists them.";
// At the bedside, a preview must not take a processor from the monitor for long.
constexpr double kBedsidePreviewSeconds = 3 * 3600;

}  // namespace

FormulaEditor::FormulaEditor(Takes takes)
    : takes_(takes),
      text_(new FormulaText),
      message_(make_paragraph({})),
      preview_(new FormulaPreviewPlot),
      buttons_(new QHBoxLayout) {
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    setFocusProxy(text_);
    message_->setObjectName("formula message");
    message_->setAlignment(Qt::AlignTop);
    message_->setFixedHeight(2 * message_->fontMetrics().lineSpacing() + 2);
    for (QWidget* part : std::initializer_list<QWidget*>{text_, preview_}) {
        part->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    }
    auto* work = new QVBoxLayout;
    work->setSpacing(2);
    work->addWidget(text_, 4);
    work->addWidget(message_);
    work->addWidget(preview_, 5);
    auto* body = new QHBoxLayout;
    body->addLayout(work, 1);
    body->addWidget(make_name_list());
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->addLayout(body, 1);
    column->addLayout(buttons_);
    add_set_buttons();
    connect(text_, &QPlainTextEdit::textChanged, this, [this] {
        say(text_->mistake() ? text_->mistake()->text() : kTypingHint,
            text_->mistake().has_value());
        follow_text();
    });
    connect(text_, &QPlainTextEdit::cursorPositionChanged, this, [this] { follow_text(); });
    say(kTypingHint);
}

QWidget* FormulaEditor::make_name_list() {
    auto* list = new QListWidget;
    list->setObjectName("formula names");
    list->setAccessibleName("Functions and trends");
    list->setFixedWidth(250);
    list->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    scroll_by_touch(*list);
    const auto add = [list](const std::string& shown, std::string_view typed,
                            std::string_view meaning) {
        auto* item = new QListWidgetItem(to_qt(shown), list);
        item->setData(Qt::UserRole, to_qt(typed));
        item->setToolTip(to_qt(meaning));
    };
    for (const dsp::formula::Function& function : dsp::formula::functions()) {
        add(function.usage(), std::string(function.name) + "(", function.explanation);
    }
    const auto add_trend = [&](const Quantity& trend) {
        add(trend.name + (trend.unit.empty() ? "" : "  (" + trend.unit + ")"), trend.name,
            trend.explanation);
    };
    std::ranges::for_each(dsp::result_layout().trends, add_trend);
    for (const Role role : all_roles()) {
        if (const auto& known = dsp::formula::built_in_trends().at(trend_name(role, 0));
            !known.absence.empty()) {
            add_trend(known.quantity);
        }
    }
    connect(list, &QListWidget::currentItemChanged, this, [this](const QListWidgetItem* item) {
        if (item != nullptr) {
            say(item->text() + ": " + item->toolTip() + " A double click inserts it.");
        }
    });
    connect(list, &QListWidget::itemDoubleClicked, this, [this](const QListWidgetItem* item) {
        text_->insertPlainText(item->data(Qt::UserRole).toString());
        text_->setFocus();
    });
    return list;
}

void FormulaEditor::add_set_buttons() {
    auto* examples = new QMenu(this);
    examples->setToolTipsVisible(true);
    for (const std::string& name : dsp::example_set_names()) {
        examples->addAction(to_qt(name), [this, name] { attempt(this, [&] { open_set(name); }); })
            ->setToolTip("<p>" + to_qt(dsp::load_setting_set(name).description).toHtmlEscaped());
    }
    const auto open = [this] {
        const QString file = QFileDialog::getOpenFileName(this, "Open a set", {}, kSetFilter);
        if (!file.isEmpty()) {
            open_set(file.toStdString());
        }
    };
    const auto save = [this] {
        (void)settings();
        const QString file = ask_where_to_save(this, "Save the set", "formulas.json", kSetFilter);
        if (!file.isEmpty()) {
            save_set(to_path(file));
        }
    };
    for (QPushButton* button :
         {make_menu_button("Examples…", examples), make_button("Open a set…", open),
          make_button("Save the set…", save)}) {
        button->setAutoDefault(false);
        buttons_->addWidget(button);
    }
}

void FormulaEditor::show_settings(const Settings& settings) {
    others_ = without_formulas(settings);
    text_->clear();
    text_->add_formulas(settings);
    text_->document()->clearUndoRedoStacks();
    follow_text();
}

void FormulaEditor::preview_on(const std::filesystem::path& session) {
    session_ = session;
    preview_->setVisible(!session.empty());
    follow_text();
}

bool FormulaEditor::is_edited() const {
    return text_->document()->isUndoAvailable();
}

void FormulaEditor::stop_preview() {
    preview_->stop();
}

void FormulaEditor::follow_text() {
    FormulaPreviewPlot::Request request{session_, others_};
    if (takes_ == Takes::OnlyFormulas) {
        request.last_s = kBedsidePreviewSeconds;
    }
    if (!text_->mistake() && !session_.empty()) {
        request.settings.insert(text_->formulas().begin(), text_->formulas().end());
        request.name = current_name();
    }
    preview_->ask_for(std::move(request));
}

Settings FormulaEditor::settings() const {
    if (text_->mistake()) {
        text_->go_to_mistake();
        throw Error(text_->mistake()->text().toStdString());
    }
    Settings all = others_;
    all.insert(text_->formulas().begin(), text_->formulas().end());
    return dsp::complete_settings(all);
}

std::string FormulaEditor::current_name() const {
    return text_->current_name();
}

void FormulaEditor::open_set(const std::string& name_or_path) {
    const dsp::SettingSet set = dsp::load_setting_set(name_or_path);
    Settings chosen = without_formulas(set.settings);
    const bool has_settings = !chosen.empty();
    QStringList words{to_qt(set.description).simplified()};
    if (has_settings && takes_ == Takes::WholeSets) {
        // As on the command line, a target that a set gives holds throughout.
        if (const std::string fixed = dsp::fixed_by(chosen); !fixed.empty()) {
            chosen.try_emplace(dsp::kFixedSetting, trim(others_[dsp::kFixedSetting] + " " + fixed));
        }
        chosen.insert(others_.begin(), others_.end());
        QStringList changes;
        for (const SettingChange& change : setting_changes(others_, chosen)) {
            changes << change.label + " to " + change.after;
        }
        words.prepend(changes.isEmpty() ? "" : "The set also changes " + changes.join("; ") + ".");
        others_ = std::move(chosen);
    } else if (has_settings) {
        words.prepend(
            "Only its formulas were taken, since a stay keeps the settings that it began with.");
    }
    text_->add_formulas(set.settings);
    follow_text();
    if (!text_->mistake()) {
        say(words.join(' ').trimmed());
    }
}

void FormulaEditor::save_set(const std::filesystem::path& path) const {
    write_file(path, dsp::setting_set_json({.settings = settings()}));
    say("Saved the formulas, and the settings that are not the defaults, in " +
        to_qt(path.filename().string()) + ".");
}

void FormulaEditor::say(const QString& words, bool bad) const {
    message_->setText(words);
    message_->setToolTip("<p>" + words.toHtmlEscaped());
    set_look(message_, bad ? Look::Bad : Look::Muted);
}

void edit_formulas(QWidget* parent, const Settings& settings, const std::filesystem::path& session,
                   const QString& verb, const std::function<void(const FormulaEditor&)>& act) {
    FormDialog dialog(parent, "Formulas");
    dialog.resize(1040, 600);
    auto* editor = new FormulaEditor(FormulaEditor::Takes::WholeSets);
    editor->show_settings(settings);
    editor->preview_on(session);
    dialog.form().addRow(editor);
    editor->buttons().addStretch();
    editor->setFocus();
    dialog.may_close = [&] {
        return !editor->is_edited() || confirm(&dialog, "Discard what you have typed?", "Discard");
    };
    dialog.run(verb, [&] {
        editor->stop_preview();
        act(*editor);
    });
}

}  // namespace monro::ui
