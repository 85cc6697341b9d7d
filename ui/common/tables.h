#pragma once

#include <QStringList>

#include <string>

class QBoxLayout;
class QTableWidget;
class QWidget;

namespace monro::ui {

/// Read-only, selected by rows, and left by Tab. Its last column takes the room that is left.
[[nodiscard]] QTableWidget* make_table(const QStringList& headings);
void add_row(QTableWidget& table, const QStringList& cells);

/// A cell's number before it was rounded for the screen.
inline constexpr int kExactValueRole = Qt::UserRole + 100;
/// Gives a table a menu that copies and saves it, and Ctrl+C. make_table does this.
void offer_table_export(QTableWidget& table);
/// What a reader of the numbers must know. It follows them when they are copied or saved.
void set_table_notes(QTableWidget& table, const QStringList& notes);
/// As it is shown, for a spreadsheet.
void copy_table(const QTableWidget& table);
/// With six digits where a cell knows them.
[[nodiscard]] std::string table_csv(const QTableWidget& table);
/// Throws Error.
void ask_to_save_table(QTableWidget& table);

/// Adds a label, which may have a mnemonic, and its field, which takes the label as its name.
void add_labelled(QBoxLayout& row, const QString& label, QWidget* field);

}  // namespace monro::ui
