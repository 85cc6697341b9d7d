#include "ui/common/widgets.h"

#include "core/signal/error.h"
#include "ui/common/plain_message.h"

#include <QDoubleSpinBox>
#include <QFileDialog>
#include <QLabel>
#include <QMenu>
#include <QMessageBox>
#include <QPushButton>

#include <cmath>

namespace monro::ui {

QLabel* make_label(const QString& text, Look look) {
    auto* label = new QLabel;
    label->setTextFormat(Qt::PlainText);
    label->setText(text);
    set_look(label, look);
    return label;
}

QLabel* make_paragraph(const QString& text, Look look) {
    QLabel* label = make_label(text, look);
    label->setWordWrap(true);
    return label;
}

QPushButton* make_button(const QString& text, std::function<void()> clicked, Look look) {
    auto* button = new QPushButton(text);
    button->setObjectName(QString(text).remove('&'));
    set_look(button, look);
    QObject::connect(button, &QPushButton::clicked, button, [button, action = std::move(clicked)] {
        // A mnemonic leaves the focus in a box that is being typed in, and its value uncommitted.
        button->setFocus();
        attempt(button->window(), action);
    });
    return button;
}

QPushButton* make_menu_button(const QString& text, QMenu* menu, Look look) {
    QPushButton* button = make_button(text, [] {}, look);
    QObject::connect(button, &QPushButton::clicked, menu, [button, menu] {
        // A menu that fills itself has its height only once it is up.
        menu->popup(button->mapToGlobal(QPoint()));
        menu->move(menu->x(), std::max(0, button->mapToGlobal(QPoint()).y() - menu->height()));
    });
    return button;
}

QDoubleSpinBox* make_number_box(double value, double min, double max, int decimals,
                                const QString& unit) {
    auto* box = new QDoubleSpinBox;
    box->setDecimals(decimals);
    box->setRange(min, max);
    box->setSingleStep(decimals > 1 ? std::pow(10.0, 1 - decimals) : 1);
    box->setValue(value);
    box->setKeyboardTracking(false);
    box->setSuffix(unit.isEmpty() ? unit : " " + unit);
    return box;
}

void show_error(QWidget* parent, const QString& message) {
    auto* box = new QMessageBox(QMessageBox::Warning, "Monro", {}, QMessageBox::Ok, parent);
    box->setTextFormat(Qt::PlainText);
    box->setText(plain_message(message));
    box->setAttribute(Qt::WA_DeleteOnClose);
    box->open();
}

bool attempt(QWidget* parent, const std::function<void()>& action) {
    try {
        action();
        return true;
    } catch (const Cancelled&) {
        return false;
    } catch (const std::exception& error) {
        show_error(parent, QString::fromUtf8(error.what()));
        return false;
    }
}

QString ask_where_to_save(QWidget* parent, const QString& title, const QString& suggested,
                          const QString& filter) {
    QFileDialog dialog(parent, title, suggested, filter);
    dialog.setAcceptMode(QFileDialog::AcceptSave);
    dialog.setDefaultSuffix(QFileInfo(suggested).suffix());
    return dialog.exec() == QDialog::Accepted ? dialog.selectedFiles().value(0) : QString();
}

bool confirm(QWidget* parent, const QString& question, const QString& verb) {
    QMessageBox box(QMessageBox::Question, "Monro", {}, QMessageBox::Cancel, parent);
    box.setTextFormat(Qt::PlainText);
    box.setText(question);
    const QPushButton* const accept = box.addButton(verb, QMessageBox::AcceptRole);
    box.setDefaultButton(QMessageBox::Cancel);
    box.exec();
    return box.clickedButton() == accept;
}

}  // namespace monro::ui
