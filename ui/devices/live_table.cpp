#include "ui/devices/live_table.h"

#include "ui/common/tables.h"

#include <QHeaderView>
#include <QPainter>

namespace monro::ui {
namespace {

Qt::Alignment alignment_of(const LiveTable::Column& column) {
    return Qt::AlignVCenter | (column.numeric ? Qt::AlignRight : Qt::AlignLeft);
}

}  // namespace

LiveTable::LiveTable(const QString& name, std::vector<Column> columns)
    : columns_(std::move(columns)) {
    setObjectName(name);
    offer_table_export(*this);
    setAccessibleName(name);
    setSelectionBehavior(SelectRows);
    setSelectionMode(SingleSelection);
    setEditTriggers(NoEditTriggers);
    setTabKeyNavigation(false);
    setShowGrid(false);
    setWordWrap(false);
    verticalHeader()->hide();
    verticalHeader()->setDefaultSectionSize(26);
    horizontalHeader()->setHighlightSections(false);
    for (const Column& column : columns_) {
        const int index = columnCount();
        insertColumn(index);
        setHorizontalHeaderItem(index, new QTableWidgetItem(column.title));
        horizontalHeaderItem(index)->setTextAlignment(alignment_of(column));
        horizontalHeader()->setSectionResizeMode(
            index, column.width > 0 ? QHeaderView::Interactive : QHeaderView::Stretch);
        setColumnWidth(index, column.width);
    }
}

void LiveTable::set_rows(std::size_t count) {
    const int before = rowCount();
    setRowCount(static_cast<int>(count));
    for (int row = before; row < rowCount(); ++row) {
        for (int column = 0; column < columnCount(); ++column) {
            setItem(row, column, new QTableWidgetItem);
            item(row, column)
                ->setTextAlignment(alignment_of(columns_[static_cast<std::size_t>(column)]));
        }
    }
    if (count > 0 && selectedItems().isEmpty()) {
        setCurrentCell(std::max(0, currentRow()), 0,
                       QItemSelectionModel::ClearAndSelect | QItemSelectionModel::Rows);
    }
}

void LiveTable::set_row(std::size_t row, const QStringList& texts) {
    for (int column = 0; column < texts.size(); ++column) {
        item(static_cast<int>(row), column)->setText(texts[column]);
    }
}

void LiveTable::set_ink(std::size_t row, int column, Ink ink) {
    item(static_cast<int>(row), column)->setForeground(colour(ink));
}

void LiveTable::paintEvent(QPaintEvent* event) {
    QTableWidget::paintEvent(event);
    if (rowCount() == 0) {
        QPainter painter(viewport());
        painter.setPen(colour(Ink::Muted));
        painter.drawText(viewport()->rect(), Qt::AlignCenter, empty_text_);
    }
}

std::optional<std::size_t> LiveTable::chosen_row() const {
    return currentRow() < 0 ? std::nullopt : std::optional(static_cast<std::size_t>(currentRow()));
}

}  // namespace monro::ui
