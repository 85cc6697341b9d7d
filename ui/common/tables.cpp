#include "ui/common/tables.h"

#include "core/signal/csv_output.h"
#include "core/signal/error.h"
#include "core/signal/text.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"

#include <QAction>
#include <QBoxLayout>
#include <QClipboard>
#include <QFileDialog>
#include <QGuiApplication>
#include <QHeaderView>
#include <QKeyEvent>
#include <QLabel>
#include <QTableWidget>

#include <cmath>

namespace monro::ui {
namespace {

constexpr const char* kTableNotesProperty = "table notes";

std::string cell_field(const QTableWidgetItem* cell, bool exact) {
    if (cell == nullptr || cell->text() == number_text(std::nan(""), 0)) {
        return {};
    }
    if (const QVariant value = cell->data(kExactValueRole); exact && value.isValid()) {
        const double number = value.toDouble();
        return QString::number(number, 'g', number == std::round(number) ? 15 : 6).toStdString();
    }
    const std::string words = cell->text().simplified().replace("−", "-").toStdString();
    return parse_number(words) ? words : csv_text(words);
}

std::string table_text(const QTableWidget& table, char separator, bool exact) {
    std::string text;
    for (int row = -1; row < table.rowCount(); ++row) {
        for (int column = 0; column < table.columnCount(); ++column) {
            text += cell_field(
                row < 0 ? table.horizontalHeaderItem(column) : table.item(row, column), exact);
            text += column + 1 < table.columnCount() ? separator : '\n';
        }
    }
    const auto padding = static_cast<std::size_t>(std::max(0, table.columnCount() - 1));
    for (const QString& note : table.property(kTableNotesProperty).toStringList()) {
        if (!note.trimmed().isEmpty()) {
            text += csv_text("Note: " + note.simplified().toStdString()) +
                    std::string(padding, separator) + '\n';
        }
    }
    return text;
}

/// The table's own Ctrl+C would copy one cell.
class WholeTableCopier final : public QObject {
public:
    explicit WholeTableCopier(QTableWidget& table) : QObject(&table), table_(table) {}

    bool eventFilter(QObject* /*watched*/, QEvent* event) override {
        if (event->type() != QEvent::KeyPress ||
            !static_cast<QKeyEvent*>(event)->matches(QKeySequence::Copy)) {
            return false;
        }
        copy_table(table_);
        return true;
    }

private:
    QTableWidget& table_;
};

}  // namespace

void offer_table_export(QTableWidget& table) {
    table.setContextMenuPolicy(Qt::ActionsContextMenu);
    table.installEventFilter(new WholeTableCopier(table));
    QObject::connect(table.addAction("Copy the table"), &QAction::triggered, &table,
                     [&table] { copy_table(table); });
    QObject::connect(table.addAction("Save the table as CSV…"), &QAction::triggered, &table,
                     [&table] { attempt(table.window(), [&] { ask_to_save_table(table); }); });
}

void set_table_notes(QTableWidget& table, const QStringList& notes) {
    table.setProperty(kTableNotesProperty, notes);
}

void copy_table(const QTableWidget& table) {
    QGuiApplication::clipboard()->setText(to_qt(table_text(table, '\t', false)));
}

std::string table_csv(const QTableWidget& table) {
    return table_text(table, ',', true);
}

void ask_to_save_table(QTableWidget& table) {
    if (table.rowCount() == 0) {
        throw Error("the table is empty");
    }
    // A live table may change, or go, while the dialog is open.
    const std::string text = table_csv(table);
    QFileDialog dialog(table.window(), "Save the table", "table.csv", "CSV (*.csv)");
    dialog.setAcceptMode(QFileDialog::AcceptSave);
    dialog.setDefaultSuffix("csv");
    if (dialog.exec() == QDialog::Accepted) {
        write_file(to_path(dialog.selectedFiles().front()), text);
    }
}

QTableWidget* make_table(const QStringList& headings) {
    auto* table = new QTableWidget(0, static_cast<int>(headings.size()));
    table->setHorizontalHeaderLabels(headings);
    table->setEditTriggers(QAbstractItemView::NoEditTriggers);
    table->setSelectionBehavior(QAbstractItemView::SelectRows);
    table->setSelectionMode(QAbstractItemView::SingleSelection);
    table->setTabKeyNavigation(false);
    table->setWordWrap(false);
    table->verticalHeader()->hide();
    table->verticalHeader()->setDefaultSectionSize(26);
    table->horizontalHeader()->setSectionResizeMode(QHeaderView::ResizeToContents);
    table->horizontalHeader()->setStretchLastSection(true);
    table->horizontalHeader()->setHighlightSections(false);
    table->horizontalHeader()->setDefaultAlignment(Qt::AlignLeft | Qt::AlignVCenter);
    offer_table_export(*table);
    return table;
}

void add_row(QTableWidget& table, const QStringList& cells) {
    const int row = table.rowCount();
    table.insertRow(row);
    for (int column = 0; column < cells.size(); ++column) {
        table.setItem(row, column, new QTableWidgetItem(cells[column]));
    }
}

void add_labelled(QBoxLayout& row, const QString& label, QWidget* field) {
    QLabel* text = make_label(label);
    text->setBuddy(field);
    field->setObjectName(QString(label).remove('&'));
    row.addWidget(text);
    row.addWidget(field);
}

}  // namespace monro::ui
