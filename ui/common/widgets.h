#pragma once

#include "ui/common/theme.h"

#include <QString>

#include <functional>

class QDoubleSpinBox;
class QLabel;
class QMenu;
class QPushButton;
class QWidget;

// The small widgets of every workspace. Text is always plain, so that a user's words stay words.
namespace monro::ui {

[[nodiscard]] QLabel* make_label(const QString& text, Look look = Look::Plain);
/// A label that wraps its lines.
[[nodiscard]] QLabel* make_paragraph(const QString& text, Look look = Look::Plain);
/// A failure in `clicked` is shown to the user. Its object name is its text without "&".
[[nodiscard]] QPushButton* make_button(const QString& text, std::function<void()> clicked,
                                       Look look = Look::Plain);
/// Opens its menu upwards, for a row at the foot of the window.
[[nodiscard]] QPushButton* make_menu_button(const QString& text, QMenu* menu,
                                            Look look = Look::Plain);
[[nodiscard]] QDoubleSpinBox* make_number_box(double value, double min, double max, int decimals,
                                              const QString& unit = {});

/// Opens a message box with the plain_message(), and returns at once.
void show_error(QWidget* parent, const QString& message);
/// Runs `action`, and shows what it throws, a cancellation apart. Returns whether it completed.
bool attempt(QWidget* parent, const std::function<void()>& action);
/// Empty if cancelled. A name without a suffix gets that of `suggested`.
[[nodiscard]] QString ask_where_to_save(QWidget* parent, const QString& title,
                                        const QString& suggested, const QString& filter);
/// Asks a question whose safe answer is Cancel. `verb` labels the other button.
[[nodiscard]] bool confirm(QWidget* parent, const QString& question, const QString& verb);

}  // namespace monro::ui
