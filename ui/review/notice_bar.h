#pragma once

#include "ui/common/theme.h"

#include <QWidget>

class QLabel;
class QPushButton;

namespace monro::ui {

/// A line of news, and any warnings with it. It is hidden while there is none.
class NoticeBar final : public QWidget {
public:
    NoticeBar();
    void show_notice(const QString& text, Look look, const std::vector<std::string>& warnings = {});

private:
    QLabel* text_;
    QPushButton* all_;
    QStringList warnings_;
};

}  // namespace monro::ui
