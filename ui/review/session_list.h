#pragma once

#include <QWidget>

#include <filesystem>
#include <functional>

class QLineEdit;
class QListWidget;
class QTimer;

namespace monro::ui {

/// The sessions in a folder, newest first, with a search box.
class SessionList final : public QWidget {
public:
    using Open = std::function<void(const std::filesystem::path&)>;

    /// `preview` is for a file whose roles and rate the user wants to see first.
    SessionList(std::filesystem::path folder, const Open& open, const Open& preview = {});
    void refresh();
    /// Highlights the session that is open, if it is listed.
    void set_current(const std::filesystem::path& session);

protected:
    void showEvent(QShowEvent* /*event*/) override { refresh(); }

private:
    QLayout* make_buttons(const Open& open, const Open& preview);
    /// Reads the next few sessions' summaries, so that a full folder does not hold up the window.
    void summarise_some();
    void filter();

    std::filesystem::path folder_;
    std::filesystem::path current_;
    QLineEdit* search_;
    QListWidget* list_;
    QTimer* summariser_;
    int summarised_ = 0;
};

}  // namespace monro::ui
