#pragma once

#include <QDialog>

#include <functional>

class QFormLayout;

namespace monro::ui {

/// A form above Cancel and one other button.
class FormDialog final : public QDialog {
public:
    FormDialog(QWidget* parent, const QString& title);

    [[nodiscard]] QFormLayout& form() const { return *form_; }
    /// Shows the dialog, and returns whether it was accepted. The button calls `act`: if that
    /// throws, the error is shown and the dialog stays.
    bool run(const QString& verb, const std::function<void()>& act);
    void reject() override;

    /// Asked before Cancel or Esc closes it.
    std::function<bool()> may_close;

private:
    QFormLayout* form_;
};

/// A plain label whose mnemonic leads to `buddy`.
[[nodiscard]] QWidget* make_buddy(const QString& text, QWidget* buddy);

}  // namespace monro::ui
