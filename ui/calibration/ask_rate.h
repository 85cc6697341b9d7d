#pragma once

#include "core/signal/reader.h"

#include <filesystem>

class QWidget;

namespace monro::ui {

/// Asks for the sample rate if the file does not give it. Throws Error, or Cancelled.
[[nodiscard]] ReadOptions ask_missing_rate(QWidget* parent, const std::filesystem::path& path);

}  // namespace monro::ui
