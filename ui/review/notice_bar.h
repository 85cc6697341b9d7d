#pragma once

#include "ui/common/theme.h"

#include <QWidget>

class QLabel;
class QPushButton;

namespace monro::ui {

/// A line of news, and any warnings with it. It always takes the same room, so that nothing moves.
class NoticeBar final : public QWidget {
public:
    NoticeBar();
    void show_notice(const QString& text, Look look, const std::vector<std::string>& warnings = {});
    void clear() { show_notice({}, Look::Muted); }

protected:
    void resizeEvent(QResizeEvent* event) override;

private:
    void fit();

    QLabel* text_;
    QPushButton* all_;
    QString line_;
    /// A paragraph for each warning.
    QString whole_;
};

}  // namespace monro::ui
