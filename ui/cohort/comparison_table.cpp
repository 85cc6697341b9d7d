#include "ui/cohort/comparison_table.h"

#include "ui/common/qt_text.h"

#include <QHeaderView>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr int kAdjustedPColumn = 3;
constexpr int kFeatureRole = Qt::UserRole;

/// Sorts by a number, whatever its text; a withheld one goes last.
class NumberItem final : public QTableWidgetItem {
public:
    NumberItem(const QString& words, double key)
        : QTableWidgetItem(words), key_(std::isnan(key) ? HUGE_VAL : key) {}

    bool operator<(const QTableWidgetItem& other) const override {
        return key_ < static_cast<const NumberItem&>(other).key_;
    }

private:
    double key_;
};

NumberItem* quartiles_item(const dsp::Quartiles& group) {
    const QString spread =
        " [" + statistic_text(group.lower) + ", " + statistic_text(group.upper) + "]";
    return new NumberItem(statistic_text(group.median) + (group.count > 0 ? spread : ""),
                          group.median);
}

}  // namespace

ComparisonTable::ComparisonTable() : QTableWidget(0, 5) {
    setAccessibleName("Features");
    setEditTriggers(NoEditTriggers);
    setSelectionBehavior(SelectRows);
    setSelectionMode(SingleSelection);
    setTabKeyNavigation(false);
    setWordWrap(false);
    setShowGrid(false);
    verticalHeader()->hide();
    verticalHeader()->setDefaultSectionSize(fontMetrics().height() + 8);
    horizontalHeader()->setDefaultAlignment(Qt::AlignLeft | Qt::AlignVCenter);
    horizontalHeader()->setSectionResizeMode(0, QHeaderView::Stretch);
    setTextElideMode(Qt::ElideMiddle);
    horizontalHeader()->setHighlightSections(false);
    horizontalHeader()->setSortIndicator(kAdjustedPColumn, Qt::AscendingOrder);
    show_comparison({});
}

void ComparisonTable::show_comparison(const dsp::Comparison& comparison) {
    const QString current = currentRow() >= 0 ? item(currentRow(), 0)->text() : QString();
    setSortingEnabled(false);
    setRowCount(0);
    setHorizontalHeaderLabels({"Feature", "Cases\nmedian [quartiles]",
                               "Controls\nmedian [quartiles]", "Adjusted\np", "AUC"});
    setRowCount(static_cast<int>(comparison.features.size()));
    for (int row = 0; row < rowCount(); ++row) {
        const dsp::FeatureComparison& feature = comparison.features[static_cast<std::size_t>(row)];
        setItem(row, 0, new QTableWidgetItem(to_qt(feature.feature)));
        item(row, 0)->setData(kFeatureRole, row);
        item(row, 0)->setToolTip("<p>" + item(row, 0)->text().toHtmlEscaped());
        setItem(row, 1, quartiles_item(feature.cases));
        setItem(row, 2, quartiles_item(feature.controls));
        // The raw p rises with the adjusted one, and has fewer ties.
        setItem(row, kAdjustedPColumn, new NumberItem(p_text(feature.adjusted_p), feature.test.p));
        setItem(row, 4, new NumberItem(number_text(feature.roc.auc, 2), -feature.roc.auc));
    }
    setSortingEnabled(true);
    // Tighter than Qt's own fit, which leaves room for a sort mark in every heading.
    for (int column = 1; column < columnCount(); ++column) {
        const int heading = fontMetrics().size(0, horizontalHeaderItem(column)->text()).width();
        setColumnWidth(column, std::max(sizeHintForColumn(column) + 10, heading + 30));
    }
    const QList<QTableWidgetItem*> same = findItems(current, Qt::MatchExactly);
    setCurrentCell(same.isEmpty() ? 0 : same[0]->row(), 0);
    set_filter(filter_);
}

void ComparisonTable::set_filter(const QString& text) {
    filter_ = text;
    int first_shown = -1;
    for (int row = rowCount() - 1; row >= 0; --row) {
        setRowHidden(row, !item(row, 0)->text().contains(filter_.trimmed(), Qt::CaseInsensitive));
        first_shown = isRowHidden(row) ? first_shown : row;
    }
    if (currentRow() < 0 || isRowHidden(currentRow())) {
        setCurrentCell(first_shown, 0);
    }
}

std::optional<std::size_t> ComparisonTable::current_feature() const {
    const QTableWidgetItem* const name = item(currentRow(), 0);
    return name == nullptr ? std::nullopt
                           : std::optional<std::size_t>(name->data(kFeatureRole).toUInt());
}

QString statistic_text(double value) {
    const double digits = std::isnormal(value) ? std::floor(std::log10(std::abs(value))) : 2;
    return number_text(value, static_cast<int>(std::clamp(2 - digits, 0.0, 9.0)));
}

QString p_text(double p) {
    return p < 0.001 ? "<0.001" : number_text(p, 3);
}

}  // namespace monro::ui
