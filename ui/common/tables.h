#pragma once

#include <QStringList>

class QBoxLayout;
class QTableWidget;
class QWidget;

namespace monro::ui {

/// Read-only, selected by rows, and left by Tab. Its last column takes the room that is left.
[[nodiscard]] QTableWidget* make_table(const QStringList& headings);
void add_row(QTableWidget& table, const QStringList& cells);

/// Adds a label, which may have a mnemonic, and its field, which takes the label as its name.
void add_labelled(QBoxLayout& row, const QString& label, QWidget* field);

}  // namespace monro::ui
