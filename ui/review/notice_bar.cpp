#include "ui/review/notice_bar.h"

#include "ui/common/plain_message.h"
#include "ui/common/qt_text.h"
#include "ui/common/widgets.h"

#include <QBoxLayout>
#include <QLabel>
#include <QPushButton>

namespace monro::ui {

NoticeBar::NoticeBar()
    : text_(make_label({})), all_(make_button("Show all…", [this] { show_error(this, whole_); })) {
    setFixedHeight(24);
    text_->setObjectName("notice");
    text_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    all_->setStyleSheet("padding: 1px 11px; min-height: 0;");
    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(0, 0, 0, 0);
    row->addWidget(text_, 1);
    row->addWidget(all_);
    clear();
}

void NoticeBar::show_notice(const QString& text, Look look,
                            const std::vector<std::string>& warnings) {
    QStringList plain;
    for (const std::string& warning : warnings) {
        plain.append(plain_message(to_qt(warning)));
    }
    const QString count =
        warnings.size() == 1 ? " Warning: " : QString(" %1 warnings: ").arg(warnings.size());
    line_ = (plain_message(text) + (warnings.empty() ? QString() : count + plain.join("; ")))
                .simplified();
    whole_ = (QStringList{plain_message(text)} + plain).join("\n\n");
    set_look(text_, warnings.empty() ? look : Look::Caution);
    fit();
}

void NoticeBar::resizeEvent(QResizeEvent* /*event*/) {
    fit();
}

void NoticeBar::fit() {
    const QFontMetrics metrics = text_->fontMetrics();
    const bool cut = metrics.horizontalAdvance(line_) > width();
    text_->setText(
        cut ? metrics.elidedText(line_, Qt::ElideRight, width() - all_->sizeHint().width() - 12)
            : line_);
    all_->setVisible(cut);
}

}  // namespace monro::ui
