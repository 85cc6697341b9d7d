#pragma once

#include "dsp/statistics/comparison.h"

#include <QTableWidget>

#include <optional>

namespace monro::ui {

/// A row for each feature of a comparison, the lowest p first until the user sorts it otherwise.
class ComparisonTable : public QTableWidget {
public:
    ComparisonTable();

    /// Keeps the same feature current where it can.
    void show_comparison(const dsp::Comparison& comparison);
    /// A position in Comparison::features.
    [[nodiscard]] std::optional<std::size_t> current_feature() const;
};

/// Three significant digits, with a true minus sign; dashes for NaN.
[[nodiscard]] QString statistic_text(double value);
/// "0.032", or "<0.001".
[[nodiscard]] QString p_text(double p);

}  // namespace monro::ui
