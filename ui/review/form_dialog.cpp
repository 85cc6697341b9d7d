#include "ui/review/form_dialog.h"

#include "ui/common/widgets.h"

#include <QFormLayout>
#include <QLabel>
#include <QPushButton>

namespace monro::ui {

FormDialog::FormDialog(QWidget* parent, const QString& title)
    : QDialog(parent), form_(new QFormLayout) {
    setWindowTitle(title);
    setObjectName(title + " dialog");
    setMinimumWidth(460);
    (new QVBoxLayout(this))->addLayout(form_, 1);
}

bool FormDialog::run(const QString& verb, const std::function<void()>& act) {
    QPushButton* go = make_button(
        verb,
        [&] {
            act();
            accept();
        },
        Look::Primary);
    auto* buttons = new QHBoxLayout;
    buttons->addStretch();
    buttons->addWidget(make_button("Cancel", [this] { reject(); }));
    buttons->addWidget(go);
    static_cast<QVBoxLayout*>(layout())->addLayout(buttons);
    go->setDefault(true);
    return exec() == Accepted;
}

void FormDialog::reject() {
    if (!may_close || may_close()) {
        QDialog::reject();
    }
}

QWidget* make_buddy(const QString& text, QWidget* buddy) {
    QLabel* label = make_label(text);
    label->setBuddy(buddy);
    return label;
}

}  // namespace monro::ui
