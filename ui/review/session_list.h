#pragma once

#include <QWidget>

#include <filesystem>
#include <functional>

class QLineEdit;
class QListWidget;

namespace monro::ui {

/// The sessions in a folder, newest first, with a search box.
class SessionList final : public QWidget {
public:
    SessionList(std::filesystem::path folder,
                const std::function<void(const std::filesystem::path&)>& open);
    void refresh();

protected:
    void showEvent(QShowEvent* /*event*/) override { refresh(); }

private:
    void filter();

    std::filesystem::path folder_;
    QLineEdit* search_;
    QListWidget* list_;
};

}  // namespace monro::ui
