#include "ui/cohort/comparison_table.h"

#include "ui/common/qt_text.h"
#include "ui/common/tables.h"

#include <QHeaderView>

#include <algorithm>

namespace monro::ui {
namespace {

constexpr int kPColumn = 1;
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

NumberItem* exact_item(const QString& words, double value, double key) {
    auto* const item = new NumberItem(words, key);
    item->setData(kExactValueRole, value);
    return item;
}

}  // namespace

ComparisonTable::ComparisonTable() : QTableWidget(0, 6) {
    setObjectName("features table");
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
    horizontalHeader()->setStretchLastSection(true);
    setHorizontalScrollMode(ScrollPerPixel);
    horizontalHeader()->setHighlightSections(false);
    horizontalHeader()->setSortIndicator(kPColumn, Qt::AscendingOrder);
    offer_table_export(*this);
    show_comparison({});
}

void ComparisonTable::show_comparison(const dsp::Comparison& comparison) {
    const QString current = currentRow() >= 0 ? item(currentRow(), 0)->text() : QString();
    setSortingEnabled(false);
    setRowCount(0);
    setHorizontalHeaderLabels({"Feature", "p", "Adjusted\np", "AUC", "Cases\nmedian [quartiles]",
                               "Controls\nmedian [quartiles]"});
    QStringList notes{to_qt("The cases are " + comparison.cases + ", and the controls " +
                            comparison.controls + ". " + comparison.describe())};
    setRowCount(static_cast<int>(comparison.features.size()));
    for (int row = 0; row < rowCount(); ++row) {
        const dsp::FeatureComparison& feature = comparison.features[static_cast<std::size_t>(row)];
        setItem(row, 0, new QTableWidgetItem(to_qt(feature.feature)));
        item(row, 0)->setData(kFeatureRole, row);
        item(row, 0)->setToolTip("<p>" + item(row, 0)->text().toHtmlEscaped());
        setItem(row, kPColumn, exact_item(p_text(feature.test.p), feature.test.p, feature.test.p));
        // The raw p rises with the adjusted one, and has fewer ties.
        setItem(row, 2,
                exact_item(p_text(feature.adjusted_p), feature.adjusted_p,
                           std::isnan(feature.adjusted_p) ? kNoValue : feature.test.p));
        setItem(row, 3,
                exact_item(number_text(feature.roc.auc, 2), feature.roc.auc, -feature.roc.auc));
        setItem(row, 4, quartiles_item(feature.cases));
        setItem(row, 5, quartiles_item(feature.controls));
        if (!feature.caveats.empty()) {
            notes << to_qt(feature.feature + ": " + feature.caveats);
        }
    }
    set_table_notes(*this, notes);
    setSortingEnabled(true);
    // Tighter than Qt's own fit, which leaves room for a sort mark in every heading. No name is
    // cut.
    for (int column = 0; column < columnCount(); ++column) {
        int width = fontMetrics().size(0, horizontalHeaderItem(column)->text()).width() + 16;
        for (int row = 0; row < rowCount(); ++row) {
            width =
                std::max(width, fontMetrics().horizontalAdvance(item(row, column)->text()) + 12);
        }
        setColumnWidth(column, width);
    }
    const QList<QTableWidgetItem*> same = findItems(current, Qt::MatchExactly);
    setCurrentCell(same.isEmpty() ? 0 : same[0]->row(), 0);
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
