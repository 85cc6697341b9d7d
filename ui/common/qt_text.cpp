#include "ui/common/qt_text.h"

#include <cmath>

namespace monro::ui {

QString number_text(double value, int decimals) {
    if (!std::isfinite(value)) {
        return "– –";
    }
    const QString digits = QString::number(std::abs(value), 'f', decimals);
    return value < 0 && digits.toDouble() != 0 ? "−" + digits : digits;
}

}  // namespace monro::ui
