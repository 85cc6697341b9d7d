#pragma once

#include "ui/devices/bed_editor.h"

class QWidget;

namespace monro::ui {

/// Asks how a device is reached, and puts it in the bed at this index. Returns false if cancelled.
bool edit_device(QWidget* parent, BedEditor& editor, std::size_t device);

/// Asks for two known points, or for a gain and an offset. Absent if cancelled.
[[nodiscard]] std::optional<SignalScale> ask_scale(QWidget* parent, const BedEditor& editor,
                                                   std::size_t device, const SignalRow& row);

}  // namespace monro::ui
