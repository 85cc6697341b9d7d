#include "ui/review/session_list.h"

#include "core/signal/error.h"
#include "core/signal/text.h"
#include "core/store/session_view.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"

#include <QBoxLayout>
#include <QFileDialog>
#include <QLabel>
#include <QLineEdit>
#include <QListWidget>
#include <QPushButton>

namespace monro::ui {
namespace {

QString session_summary(const std::filesystem::path& path) {
    try {
        const store::SessionView view(path);
        std::string summary = format_duration(view.end_s());
        for (const auto& [field, value] : view.info().identity) {
            summary += ", " + value;
        }
        for (const ChannelInfo& channel : view.info().channels) {
            summary += ", " + channel.name;
        }
        return to_qt(summary);
    } catch (const Error&) {
        return "cannot be read";
    }
}

}  // namespace

SessionList::SessionList(std::filesystem::path folder,
                         const std::function<void(const std::filesystem::path&)>& open)
    : folder_(std::move(folder)), search_(new QLineEdit), list_(new QListWidget) {
    search_->setObjectName("search");
    search_->setPlaceholderText("Search by name, patient or channel");
    list_->setObjectName("sessions");
    list_->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Ignored);
    list_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    connect(search_, &QLineEdit::textChanged, this, [this] { filter(); });
    connect(list_, &QListWidget::itemActivated, this, [this, open](QListWidgetItem* item) {
        attempt(this, [&] { open(to_path(item->data(Qt::UserRole).toString())); });
    });
    auto* buttons = new QHBoxLayout;
    buttons->addWidget(make_button("&Open file…", [this, open] {
        if (const QString name = QFileDialog::getOpenFileName(this, "Open a recording");
            !name.isEmpty()) {
            open(to_path(name));
        }
    }));
    buttons->addWidget(make_button("Other folder…", [this] {
        const QString name = QFileDialog::getExistingDirectory(this, "List the sessions in",
                                                               to_qt(folder_.string()));
        if (!name.isEmpty()) {
            folder_ = to_path(name);
            refresh();
        }
    }));
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->addWidget(make_label("Sessions", Look::Heading));
    column->addWidget(search_);
    column->addWidget(list_, 1);
    column->addLayout(buttons);
}

void SessionList::refresh() {
    list_->clear();
    const QDir folder(to_qt(folder_.string()));
    for (const QFileInfo& file : folder.entryInfoList({"*.monro"}, QDir::Files, QDir::Time)) {
        auto* item = new QListWidgetItem(
            file.completeBaseName() + "\n" + session_summary(to_path(file.filePath())), list_);
        item->setData(Qt::UserRole, file.filePath());
    }
    filter();
}

void SessionList::filter() {
    for (int row = 0; row < list_->count(); ++row) {
        QListWidgetItem* item = list_->item(row);
        item->setHidden(!item->text().contains(search_->text(), Qt::CaseInsensitive));
    }
}

}  // namespace monro::ui
