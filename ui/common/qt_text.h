#pragma once

#include <QString>

#include <filesystem>
#include <string_view>

namespace monro::ui {

/// From UTF-8.
[[nodiscard]] inline QString to_qt(std::string_view text) {
    return QString::fromUtf8(text.data(), static_cast<qsizetype>(text.size()));
}

[[nodiscard]] inline std::filesystem::path to_path(const QString& text) {
    return text.toStdString();
}

/// With a true minus sign, never "-0", and dashes for NaN.
[[nodiscard]] QString number_text(double value, int decimals);

}  // namespace monro::ui
