#include "ui/formula/formula_text.h"

#include "core/signal/formula_key.h"
#include "dsp/formula/program.h"
#include "dsp/formula/vocabulary.h"
#include "dsp/pipeline/catalogue.h"
#include "ui/common/qt_text.h"
#include "ui/common/theme.h"

#include <QAbstractItemView>
#include <QCompleter>
#include <QFontDatabase>
#include <QKeyEvent>
#include <QRegularExpression>
#include <QStringListModel>
#include <QTextBlock>

#include <algorithm>

namespace monro::ui {
namespace {

QStringList names_to_offer(const QString& before, const std::map<int, std::string>& own) {
    static const QRegularExpression at_feature(R"(\bbeat\s*\([^,()]*,\s*\w*$)");
    QStringList names;
    if (before.contains(at_feature)) {
        for (const Quantity& feature : dsp::result_layout().beat_features) {
            names << to_qt(feature.name);
        }
        return names;
    }
    for (const auto& [line, name] : own) {
        names << to_qt(name);
    }
    for (const dsp::formula::Function& function : dsp::formula::functions()) {
        names << to_qt(function.name) + "(";
    }
    static const QRegularExpression rare(R"(_[3-9]$|_quality_\d$)");
    for (const auto& [name, trend] : dsp::formula::built_in_trends()) {
        if (!to_qt(name).contains(rare)) {
            names << to_qt(name);
        }
    }
    return names;
}

}  // namespace

QString FormulaText::Mistake::text() const {
    return QString("Line %1, column %2: ").arg(line + 1).arg(column + 1) + reason;
}

FormulaText::FormulaText() : completer_(new QCompleter(this)) {
    setObjectName("formulas");
    setAccessibleName("Formulas, one on each line");
    setPlaceholderText("One formula on each line, such as\nhrx = corr(icp, hr, 300)");
    QFont fixed = QFontDatabase::systemFont(QFontDatabase::FixedFont);
    fixed.setPixelSize(15);
    setFont(fixed);
    setTabChangesFocus(true);
    completer_->setModel(new QStringListModel(completer_));
    completer_->setWidget(this);
    completer_->setCaseSensitivity(Qt::CaseInsensitive);
    connect(completer_, qOverload<const QString&>(&QCompleter::activated), this,
            [this](const QString& name) {
                QTextCursor cursor = begun_name();
                cursor.insertText(name);
                setTextCursor(cursor);
            });
    connect(this, &QPlainTextEdit::textChanged, this, [this] { check(); });
}

void FormulaText::add_formulas(const Settings& settings) {
    for (const std::string& name : formula_names(settings)) {
        const QString line = to_qt(name + " = ") +
                             to_qt(settings.at(formula_key(name))).replace('\n', ' ').remove('\r');
        const auto held =
            std::ranges::find_if(names_, [&](const auto& each) { return each.second == name; });
        QTextCursor cursor(held != names_.end() ? document()->findBlockByNumber(held->first)
                                                : document()->lastBlock());
        cursor.movePosition(QTextCursor::EndOfBlock, held != names_.end()
                                                         ? QTextCursor::KeepAnchor
                                                         : QTextCursor::MoveAnchor);
        cursor.insertText(held != names_.end() || cursor.atBlockStart() ? line : "\n" + line);
        setTextCursor(cursor);
    }
}

std::string FormulaText::current_name() const {
    const auto after = names_.upper_bound(textCursor().blockNumber());
    return names_.empty() ? "" : (after == names_.begin() ? after : std::prev(after))->second;
}

std::optional<FormulaText::Mistake> FormulaText::read_lines() {
    formulas_.clear();
    names_.clear();
    std::optional<Mistake> first;
    // Of each formula: its line, and the column at which its expression begins.
    std::map<std::string, std::pair<int, int>> starts;
    for (QTextBlock block = document()->begin(); block.isValid(); block = block.next()) {
        const QString line = block.text().replace(QChar::Nbsp, ' ');
        const int number = block.blockNumber();
        const auto equals = static_cast<int>(line.indexOf('='));
        const std::string name = line.left(equals).trimmed().toStdString();
        if (line.trimmed().isEmpty()) {
            continue;
        }
        if (equals < 0 || starts.contains(name)) {
            first = first.value_or(Mistake{
                number, 0, equals < 0 ? block.length() : equals,
                equals < 0 ? "expected NAME = EXPRESSION" : "an earlier line has this name"});
            continue;
        }
        starts[name] = {number, equals + 1};
        names_[number] = name;
        formulas_[formula_key(name)] = line.mid(equals + 1).toStdString();
    }
    try {
        if (!first) {
            (void)dsp::formula::compile(formulas_);
        }
        return first;
    } catch (const dsp::formula::FormulaError& error) {
        const auto [line, start] = starts.at(error.name);
        const std::string_view text = formulas_.at(formula_key(error.name));
        const auto column_of = [&](std::size_t byte) {
            return static_cast<int>(to_qt(text.substr(0, byte)).size());
        };
        if (error.place.length == 0) {
            return Mistake{line, 0, start - 1, to_qt(error.reason)};
        }
        const int from = column_of(error.place.at);
        return Mistake{line, start + from, column_of(error.place.at + error.place.length) - from,
                       to_qt(error.reason)};
    }
}

QTextCursor FormulaText::cursor_over(const Mistake& mistake) const {
    const QTextBlock block = document()->findBlockByNumber(mistake.line);
    const int end = std::min(mistake.column + std::max(1, mistake.length), block.length() - 1);
    QTextCursor cursor(block);
    // What is lacking at the end of a line is marked on its last character.
    cursor.setPosition(block.position() + std::max(0, std::min(mistake.column, end - 1)));
    cursor.setPosition(block.position() + end, QTextCursor::KeepAnchor);
    return cursor;
}

void FormulaText::check() {
    mistake_ = read_lines();
    QList<QTextEdit::ExtraSelection> marks;
    if (mistake_) {
        QTextCharFormat look;
        QColor tint = colour(Ink::Bad);
        look.setUnderlineStyle(QTextCharFormat::WaveUnderline);
        look.setUnderlineColor(tint);
        tint.setAlpha(60);
        look.setBackground(tint);
        marks.push_back({cursor_over(*mistake_), look});
    }
    setExtraSelections(marks);
}

void FormulaText::go_to_mistake() {
    if (mistake_) {
        setTextCursor(cursor_over(*mistake_));
        setFocus();
    }
}

QTextCursor FormulaText::begun_name() const {
    static const QRegularExpression name(R"(\w*$)");
    QTextCursor cursor = textCursor();
    const auto length = static_cast<int>(
        name.match(cursor.block().text().left(cursor.positionInBlock())).capturedLength());
    cursor.clearSelection();
    cursor.setPosition(cursor.position() - length, QTextCursor::KeepAnchor);
    return cursor;
}

void FormulaText::offer_names(bool asked) {
    const QString before = textCursor().block().text().left(textCursor().positionInBlock());
    const QString begun = begun_name().selectedText();
    std::map<int, std::string> others = names_;
    others.erase(textCursor().blockNumber());
    const QStringList names = names_to_offer(before, others);
    // After a whole name, Enter must begin a new line.
    const bool quoted = before.count('"') % 2 == 1;
    if (!before.contains('=') || quoted || (!asked && (begun.isEmpty() || names.contains(begun)))) {
        completer_->popup()->hide();
        return;
    }
    static_cast<QStringListModel*>(completer_->model())->setStringList(names);
    completer_->setCompletionPrefix(begun);
    QRect place = cursorRect();
    place.setWidth(240);
    completer_->complete(place);
    completer_->popup()->setCurrentIndex(completer_->completionModel()->index(0, 0));
}

bool FormulaText::focusNextPrevChild(bool next) {
    return !completer_->popup()->isVisible() && QPlainTextEdit::focusNextPrevChild(next);
}

void FormulaText::keyPressEvent(QKeyEvent* event) {
    const int key = event->key();
    if (completer_->popup()->isVisible() && (key == Qt::Key_Return || key == Qt::Key_Enter ||
                                             key == Qt::Key_Tab || key == Qt::Key_Escape)) {
        // The completer takes what is ignored.
        event->ignore();
        return;
    }
    const bool asked = key == Qt::Key_Space && event->modifiers() == Qt::ControlModifier;
    if (!asked) {
        QPlainTextEdit::keyPressEvent(event);
    }
    if (asked || !event->text().isEmpty()) {
        offer_names(asked);
    } else if (key != Qt::Key_Shift) {
        completer_->popup()->hide();
    }
}

}  // namespace monro::ui
